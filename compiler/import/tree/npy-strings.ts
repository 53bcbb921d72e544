import { type ByteStream, ChunkReader } from "../binary/chunks.js";
import { viewOf } from "../binary/numbers.js";
import { invalid, truncated } from "../faults.js";
import { checkLimit } from "../limits.js";
import { readNpyHeader } from "../npy.js";

const LONGEST = 2 ** 27;
const LAST_CODE_POINT = 0x10ffff;

/** A NumPy string, or a list of them. Each is UTF-32, padded with zeros to one length. */
export function readNpyStrings(stream: ByteStream): string | string[] {
  const reader = new ChunkReader(stream.chunks());
  const { text, dataSize } = readNpyHeader(stream, reader);
  const type = /['"]descr['"]\s*:\s*['"]([<>])U([1-9]\d*)['"]/.exec(text);
  const shape = /['"]shape['"]\s*:\s*\(\s*(?:(\d+)\s*,\s*)?\)/.exec(text);
  if (!type || !shape) throw invalid("it is neither a string nor a list of strings");
  const [width, count] = [Number(type[2]), Number(shape[1] ?? 1)];
  if (4 * width * count !== dataSize) throw truncated("the array");
  const view = viewOf(reader.take(checkLimit(dataSize, LONGEST, "bytes of text")));
  reader.finish();
  const strings = Array.from({ length: count }, (_, index) => {
    const codeAt = (place: number): number => view.getUint32(4 * (index * width + place), type[1] === "<");
    let length = width;
    while (length > 0 && codeAt(length - 1) === 0) length--;
    return Array.from({ length }, (_, place) => letterOf(codeAt(place))).join("");
  });
  return shape[1] === undefined ? strings[0] : strings;
}

const letterOf = (code: number): string => (code <= LAST_CODE_POINT ? String.fromCodePoint(code) : "\ufffd");
