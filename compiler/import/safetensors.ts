import type { ByteSource } from "../host.js";
import { decodeNumbers, FORMATS, type NumberType, viewOf } from "./binary/numbers.js";
import { quote, truncated, unsupported, within, wrongKey } from "./faults.js";
import { checkedSize, checkLimit } from "./limits.js";
import type { LoadedTensor } from "./loaded.js";
import { requireExact } from "./npy.js";

/** The file is the header's length in 8 bytes, the header as JSON, and then the data. */
const LENGTH_FIELD = 8;
const LONGEST_HEADER = 2 ** 24;

const TYPES = new Map<unknown, NumberType>([
  ["F64", "float64"],
  ["F32", "float32"],
  ["F16", "float16"],
  ["BF16", "bfloat16"],
  ["I64", "int64"],
  ["I32", "int32"],
  ["I16", "int16"],
  ["I8", "int8"],
  ["U64", "uint64"],
  ["U32", "uint32"],
  ["U16", "uint16"],
  ["U8", "uint8"],
  ["BOOL", "bool"],
]);

export const isSafetensors = (head: Uint8Array): boolean =>
  head[LENGTH_FIELD] === "{".charCodeAt(0) && head.subarray(4, LENGTH_FIELD).every((byte) => byte === 0);

/** A file of one tensor needs no key. */
export function readSafetensor(source: ByteSource, key?: string): LoadedTensor {
  const { entries, dataStart } = readHeader(source);
  const keys = [...entries.keys()];
  const name = key ?? (keys.length === 1 ? keys[0] : undefined);
  if (name === undefined || !entries.has(name)) throw wrongKey(key, keys);
  return within(`tensor ${quote(name)}`, () => {
    const { dtype, shape, data_offsets: offsets } = Object(entries.get(name)) as Record<string, unknown>;
    if (typeof dtype !== "string" || !isCounts(shape) || !isCounts(offsets) || offsets.length !== 2) {
      throw truncated("its entry in the header");
    }
    const type = TYPES.get(dtype);
    if (!type) throw unsupported(`its type ${quote(dtype)} cannot be read`, "save it as float32");
    const length = checkedSize(shape) * FORMATS[type].bytes;
    if (offsets[1] - offsets[0] !== length || dataStart + offsets[1] > source.size)
      throw truncated("its data");
    const data = decodeNumbers(source.read(dataStart + offsets[0], length), type);
    requireExact(data, type);
    return { kind: "tensor", shape, data };
  });
}

const isCounts = (value: unknown): value is number[] =>
  Array.isArray(value) && value.every((item) => Number.isInteger(item) && item >= 0);

function readHeader(source: ByteSource): { entries: Map<string, unknown>; dataStart: number } {
  const length =
    source.size < LENGTH_FIELD
      ? Infinity
      : Number(viewOf(source.read(0, LENGTH_FIELD)).getBigUint64(0, true));
  if (LENGTH_FIELD + length > source.size) throw truncated("the safetensors header");
  checkLimit(length, LONGEST_HEADER, "bytes in the header");
  const text = new TextDecoder().decode(source.read(LENGTH_FIELD, length));
  try {
    const entries = new Map(Object.entries(JSON.parse(text)));
    entries.delete("__metadata__");
    return { entries, dataStart: LENGTH_FIELD + length };
  } catch {
    throw truncated("the safetensors header");
  }
}
