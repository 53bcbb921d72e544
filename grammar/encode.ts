import { decodeText, detectEncoding, strayBytes } from "./decode.js";

/**
 * `text` in the encoding of the file `original`, with its byte-order mark; undefined if the file is
 * damaged, so that writing it back would lose something.
 */
export function encodeLike(original: Uint8Array, text: string): Uint8Array | undefined {
  const { encoding, mark } = detectEncoding(original);
  const marked = mark > 0 ? `\ufeff${text}` : text;
  if (encoding === "utf-8") return encodeNarrow(marked, strayBytes(original));
  const encode = (content: string): Uint8Array =>
    encodeWide(content, encoding.includes("32"), encoding.endsWith("le"));
  const decoded = decodeText(original);
  const isDamaged = decoded.includes("\ufffd") && !sameBytes(encode(decoded), original.subarray(mark));
  return isDamaged ? undefined : encode(marked);
}

/** A character that came from a lone byte goes back to it, so a comment in any code page keeps its bytes. */
function encodeNarrow(text: string, strays: Map<string, number>): Uint8Array {
  const encoder = new TextEncoder();
  const utf8 = encoder.encode(text);
  if (strays.size === 0) return utf8;
  let size = 0;
  for (const character of text) {
    const byte = character < "\x80" ? character.charCodeAt(0) : strays.get(character);
    if (byte === undefined) size += encoder.encodeInto(character, utf8.subarray(size)).written;
    else utf8[size++] = byte;
  }
  const bytes = utf8.subarray(0, size);
  // Lone bytes that came together may now read as one UTF-8 character.
  return decodeText(bytes) === text.replace(/^\ufeff/, "") ? bytes : encoder.encode(text);
}

function encodeWide(text: string, isUtf32: boolean, littleEndian: boolean): Uint8Array {
  const view = new DataView(new ArrayBuffer(text.length * (isUtf32 ? 4 : 2)));
  let size = 0;
  if (isUtf32)
    for (const character of text) view.setUint32(4 * size++, character.codePointAt(0) ?? 0, littleEndian);
  else for (; size < text.length; size++) view.setUint16(2 * size, text.charCodeAt(size), littleEndian);
  return new Uint8Array(view.buffer, 0, size * (isUtf32 ? 4 : 2));
}

function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && a.every((byte, i) => byte === b[i]);
}
