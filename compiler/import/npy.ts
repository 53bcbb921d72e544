import { type ByteStream, ChunkReader } from "./binary/chunks.js";
import { decodeNumbers, FORMATS, isFloat, type NumberType, startsWith, viewOf } from "./binary/numbers.js";
import { invalid, quote, requireFinite, showShape, truncated, unsupported } from "./faults.js";
import { checkedSize, checkLimit, MAX_ELEMENTS } from "./limits.js";
import type { LoadedTensor } from "./loaded.js";
import { stridedIndex, stridesOf } from "./shape.js";

export const NPY_MAGIC = "\x93NUMPY";

const LONGEST_HEADER = 1 << 16;
const PIECE_LENGTH = 1 << 16;

const TYPES: Record<string, NumberType> = {
  f2: "float16",
  f4: "float32",
  f8: "float64",
  i1: "int8",
  i2: "int16",
  i4: "int32",
  i8: "int64",
  u1: "uint8",
  u2: "uint16",
  u4: "uint32",
  u8: "uint64",
  b1: "bool",
};

interface Header {
  shape: number[];
  type: NumberType;
  littleEndian: boolean;
  fortranOrder: boolean;
}

/** An array whose header has been read and agrees with the length of its data. */
export interface NpyArray extends Header {
  size: number;
  /** The numbers in stored order, a piece at a time. It can be run once. */
  pieces(): Generator<Float64Array>;
}

/** The text of the header, and the number of bytes after it. */
export function readNpyHeader(stream: ByteStream, reader: ChunkReader): { text: string; dataSize: number } {
  const magic = reader.take(8);
  if (!startsWith(magic, NPY_MAGIC)) throw invalid("it is not a NumPy array");
  const version = magic[6];
  if (version < 1 || version > 3)
    throw unsupported(`it has .npy version ${version}; versions 1 to 3 can be read`);
  const field = viewOf(reader.take(version === 1 ? 2 : 4));
  const length = version === 1 ? field.getUint16(0, true) : field.getUint32(0, true);
  checkLimit(length, LONGEST_HEADER, "bytes in the header");
  const text = new TextDecoder().decode(reader.take(length));
  return { text, dataSize: stream.size - magic.length - field.byteLength - length };
}

export function openNpy(stream: ByteStream, maxElements = MAX_ELEMENTS): NpyArray {
  const reader = new ChunkReader(stream.chunks());
  const { text, dataSize } = readNpyHeader(stream, reader);
  const header = parseHeader(text);
  const size = checkedSize(header.shape, maxElements);
  const width = FORMATS[header.type].bytes;
  const spare = dataSize - size * width;
  if (spare < 0) throw truncated(`the array of shape ${showShape(header.shape)}`);
  if (spare > 0) throw invalid(`${spare} bytes follow the array`, "save one array in each .npy file");
  function* pieces(): Generator<Float64Array> {
    for (let done = 0; done < size; done += PIECE_LENGTH) {
      const bytes = reader.take(Math.min(PIECE_LENGTH, size - done) * width);
      yield decodeNumbers(bytes, header.type, header.littleEndian);
    }
    reader.finish();
  }
  return { ...header, size, pieces };
}

/** The whole array in C order. */
export function readNpy(array: NpyArray): LoadedTensor {
  const { shape } = array;
  const stored = new Float64Array(array.size);
  let done = 0;
  for (const piece of array.pieces()) {
    stored.set(piece, done);
    done += piece.length;
  }
  requireExact(stored, array.type);
  if (!array.fortranOrder) return { kind: "tensor", shape, data: stored };
  const index = stridedIndex(shape, stridesOf(shape.toReversed()).reverse());
  return { kind: "tensor", shape, data: stored.map((_, i) => stored[index[i]]) };
}

/** Refuses what a finite double cannot stand for. */
export function requireExact(values: Float64Array, type: NumberType): void {
  requireFinite(values, "the array");
  if (!isFloat(type) && !values.every(Number.isSafeInteger)) {
    throw unsupported("the array holds an integer too large for a double to keep exactly");
  }
}

/** The header is a Python dictionary with three keys. */
function parseHeader(text: string): Header {
  const descr = /['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|\[)/.exec(text);
  const order = /['"]fortran_order['"]\s*:\s*(True|False)/.exec(text);
  const axes = /['"]shape['"]\s*:\s*\(([^()]{0,1000})\)/
    .exec(text)?.[1]
    .split(",")
    .map((axis) => axis.trim());
  if (axes?.at(-1) === "") axes.pop();
  if (!descr || !order || !axes?.every((axis) => /^\d+L?$/.test(axis))) throw truncated("the array's header");
  const name = descr[1] ?? "record";
  if (/^.?O/.test(name)) {
    throw unsupported(
      "it holds pickled Python objects, which are never unpickled",
      'save each array under its own key: numpy.savez("weights.npz", W=W, b=b)',
    );
  }
  const type = TYPES[/^[<>|=]?([fiub]\d)$/.exec(name)?.[1] ?? ""];
  if (!type)
    throw unsupported(`its type ${quote(name)} cannot be read`, "save it with .astype(numpy.float64)");
  const shape = axes.map((axis) => Number.parseInt(axis, 10));
  return { shape, type, littleEndian: name[0] !== ">", fortranOrder: order[1] === "True" };
}
