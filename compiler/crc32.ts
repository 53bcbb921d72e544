/** Pass the result for the bytes before as `previous`. */
export type Checksum = (bytes: Uint8Array, previous?: number) => number;

const BLOCK = 16;

let tables: Int32Array | undefined;

/** Table `t` holds the remainder of each byte followed by `t` zero bytes, so a block takes one step. */
function buildTables(): Int32Array {
  const table = new Int32Array(BLOCK * 256);
  for (let byte = 0; byte < 256; byte++) {
    let remainder = byte;
    for (let bit = 0; bit < 8; bit++) remainder = (remainder >>> 1) ^ (remainder & 1 ? 0xedb88320 : 0);
    table[byte] = remainder;
  }
  for (let i = 256; i < table.length; i++) table[i] = (table[i - 256] >>> 8) ^ table[table[i - 256] & 255];
  return table;
}

function remainderOfWord(table: Int32Array, word: number, bytesAfter: number): number {
  const first = bytesAfter << 8;
  return (
    table[first + 768 + (word & 255)] ^
    table[first + 512 + ((word >>> 8) & 255)] ^
    table[first + 256 + ((word >>> 16) & 255)] ^
    table[first + (word >>> 24)]
  );
}

/** The checksum of zip and gzip. */
export const crc32: Checksum = (bytes, previous = 0) => {
  tables ??= buildTables();
  const table = tables;
  const { length } = bytes;
  const view = new DataView(bytes.buffer, bytes.byteOffset, length);
  let crc = ~previous;
  let i = 0;
  for (; i + BLOCK <= length; i += BLOCK) {
    crc =
      remainderOfWord(table, view.getInt32(i + 12, true), 0) ^
      remainderOfWord(table, view.getInt32(i + 8, true), 4) ^
      remainderOfWord(table, view.getInt32(i + 4, true), 8) ^
      remainderOfWord(table, view.getInt32(i, true) ^ crc, 12);
  }
  for (; i < length; i++) crc = (crc >>> 8) ^ table[(crc ^ bytes[i]) & 255];
  return ~crc >>> 0;
};
