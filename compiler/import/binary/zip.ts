import type { ByteSource } from "../../host.js";
import { invalid, quote, truncated, unsupported } from "../faults.js";
import { checkLimit, MAX_PARTS } from "../limits.js";
import { type ByteStream, inflated, readChunks, verified } from "./chunks.js";
import { viewOf } from "./numbers.js";

// The layout is that of PKWARE's APPNOTE, section 4.3.
const SIGNATURE = {
  local: 0x04034b50,
  central: 0x02014b50,
  end: 0x06054b50,
  end64: 0x06064b50,
  locator: 0x07064b50,
};
const LENGTH = { local: 30, central: 46, end: 22, end64: 56, locator: 20 };
const LONGEST_COMMENT = 0xffff;
const LONGEST_DIRECTORY = 1 << 26;
/** In a 32-bit field: the true value is in the zip64 extra field. */
const SEE_ZIP64 = 0xffffffff;
const STORED = 0;
const DEFLATED = 8;
const GREATEST_RATIO = 1032;

interface Entry {
  name: string;
  isEncrypted: boolean;
  method: number;
  checksum: number;
  size: number;
  packedSize: number;
  offset: number;
}

const damaged = (): Error => truncated("the zip archive");

/** The entries of a zip archive by name. Only its headers are read until an entry is asked for. */
export function openZip(source: ByteSource): Map<string, ByteStream> {
  const { count, start, length } = findDirectory(source);
  if (start + length > source.size || count * LENGTH.central > length) throw damaged();
  checkLimit(count, MAX_PARTS, "entries in the archive");
  checkLimit(length, LONGEST_DIRECTORY, "bytes in the archive's directory");
  const directory = source.read(start, length);
  const entries = new Map<string, ByteStream>();
  let at = 0;
  for (let index = 0; index < count; index++) {
    const [entry, recordLength] = readEntry(directory.subarray(at));
    if (entries.has(entry.name)) throw invalid(`the archive holds ${quote(entry.name)} twice`);
    const data = dataStart(source, entry);
    entries.set(entry.name, { size: entry.size, chunks: () => entryChunks(source, entry, data) });
    at += recordLength;
  }
  if (at !== length) throw damaged();
  return entries;
}

function findDirectory(source: ByteSource): { count: number; start: number; length: number } {
  const tailStart = Math.max(0, source.size - LENGTH.locator - LENGTH.end - LONGEST_COMMENT);
  const tail = viewOf(source.read(tailStart, source.size - tailStart));
  let at = tail.byteLength - LENGTH.end;
  while (at >= 0 && tail.getUint32(at, true) !== SIGNATURE.end) at--;
  if (at < 0) throw damaged();
  const locator = at - LENGTH.locator;
  if (locator < 0 || tail.getUint32(locator, true) !== SIGNATURE.locator) {
    return {
      count: tail.getUint16(at + 10, true),
      length: tail.getUint32(at + 12, true),
      start: tail.getUint32(at + 16, true),
    };
  }
  const end = record(source.read(uint64(tail, locator + 8), LENGTH.end64), "end64");
  return { count: uint64(end, 32), length: uint64(end, 40), start: uint64(end, 48) };
}

function readEntry(bytes: Uint8Array): [entry: Entry, recordLength: number] {
  const view = record(bytes, "central");
  const nameEnd = LENGTH.central + view.getUint16(28, true);
  const extraEnd = nameEnd + view.getUint16(30, true);
  const wide = zip64Values(viewOf(bytes.subarray(nameEnd, extraEnd)));
  const [size, packedSize, offset] = [24, 20, 42].map((field) => {
    const value = view.getUint32(field, true);
    return value === SEE_ZIP64 ? (wide.shift() ?? value) : value;
  });
  const entry = {
    name: new TextDecoder().decode(bytes.subarray(LENGTH.central, nameEnd)),
    isEncrypted: (view.getUint16(8, true) & 1) !== 0,
    method: view.getUint16(10, true),
    checksum: view.getUint32(16, true),
    size,
    packedSize,
    offset,
  };
  return [entry, extraEnd + view.getUint16(32, true)];
}

function zip64Values(extra: DataView): number[] {
  for (let at = 0; at + 4 <= extra.byteLength; at += 4 + extra.getUint16(at + 2, true)) {
    if (extra.getUint16(at, true) !== 1) continue;
    const length = Math.min(extra.getUint16(at + 2, true), extra.byteLength - at - 4);
    return Array.from({ length: length >> 3 }, (_, index) => uint64(extra, at + 4 + 8 * index));
  }
  return [];
}

function entryChunks(source: ByteSource, entry: Entry, start: number): Iterable<Uint8Array> {
  if (entry.isEncrypted) throw unsupported("it is encrypted");
  if (entry.method !== STORED && entry.method !== DEFLATED) {
    throw unsupported(
      `it is packed with zip method ${entry.method}`,
      "save it with numpy.savez or savez_compressed",
    );
  }
  if (entry.size > entry.packedSize * (entry.method === STORED ? 1 : GREATEST_RATIO)) throw damaged();
  const packed = readChunks(source, start, entry.packedSize);
  return verified(entry.method === STORED ? packed : inflated(packed), entry.size, entry.checksum);
}

/** A name alone can stand for a layer. No checksum covers it, but it is stored twice. */
function dataStart(source: ByteSource, entry: Entry): number {
  const local = record(source.read(entry.offset, LENGTH.local), "local");
  const nameStart = entry.offset + LENGTH.local;
  const nameLength = local.getUint16(26, true);
  const start = nameStart + nameLength + local.getUint16(28, true);
  const name = new TextDecoder().decode(source.read(nameStart, nameLength));
  if (name !== entry.name || start + entry.packedSize > source.size) throw damaged();
  return start;
}

function record(bytes: Uint8Array, kind: keyof typeof SIGNATURE): DataView {
  const view = viewOf(bytes);
  if (bytes.length < LENGTH[kind] || view.getUint32(0, true) !== SIGNATURE[kind]) throw damaged();
  return view;
}

const uint64 = (view: DataView, at: number): number => Number(view.getBigUint64(at, true));
