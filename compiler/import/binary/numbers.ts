/** How one number is stored. */
export interface NumberFormat {
  bytes: number;
  get(view: DataView, offset: number, littleEndian: boolean): number;
}

export function halfToNumber(bits: number): number {
  const sign = bits & 0x8000 ? -1 : 1;
  const exponent = (bits >> 10) & 0x1f;
  const fraction = bits & 0x3ff;
  if (exponent === 0x1f) return fraction === 0 ? sign * Infinity : NaN;
  return exponent === 0 ? sign * fraction * 2 ** -24 : sign * (fraction + 1024) * 2 ** (exponent - 25);
}

const SCRATCH = new DataView(new ArrayBuffer(4));

/** A bfloat16 is the upper half of a float32. */
export function bfloatToNumber(bits: number): number {
  SCRATCH.setUint32(0, bits << 16);
  return SCRATCH.getFloat32(0);
}

export const FORMATS = {
  float64: { bytes: 8, get: (view, at, little) => view.getFloat64(at, little) },
  float32: { bytes: 4, get: (view, at, little) => view.getFloat32(at, little) },
  float16: { bytes: 2, get: (view, at, little) => halfToNumber(view.getUint16(at, little)) },
  bfloat16: { bytes: 2, get: (view, at, little) => bfloatToNumber(view.getUint16(at, little)) },
  int64: { bytes: 8, get: (view, at, little) => Number(view.getBigInt64(at, little)) },
  int32: { bytes: 4, get: (view, at, little) => view.getInt32(at, little) },
  int16: { bytes: 2, get: (view, at, little) => view.getInt16(at, little) },
  int8: { bytes: 1, get: (view, at) => view.getInt8(at) },
  uint64: { bytes: 8, get: (view, at, little) => Number(view.getBigUint64(at, little)) },
  uint32: { bytes: 4, get: (view, at, little) => view.getUint32(at, little) },
  uint16: { bytes: 2, get: (view, at, little) => view.getUint16(at, little) },
  uint8: { bytes: 1, get: (view, at) => view.getUint8(at) },
  bool: { bytes: 1, get: (view, at) => (view.getUint8(at) === 0 ? 0 : 1) },
} satisfies Record<string, NumberFormat>;

export type NumberType = keyof typeof FORMATS;

export const isFloat = (type: NumberType): boolean => type.includes("float");

export const viewOf = (bytes: Uint8Array): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

const HOST_IS_LITTLE_ENDIAN = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;

/** `bytes` must hold a whole number of values. */
export function decodeNumbers(bytes: Uint8Array, type: NumberType, littleEndian = true): Float64Array {
  if (littleEndian === HOST_IS_LITTLE_ENDIAN) {
    // The copy is aligned, as a typed array needs.
    if (type === "float64") return new Float64Array(new Uint8Array(bytes).buffer);
    if (type === "float32") return new Float64Array(new Float32Array(new Uint8Array(bytes).buffer));
  }
  const format: NumberFormat = FORMATS[type];
  const view = viewOf(bytes);
  const values = new Float64Array(bytes.length / format.bytes);
  for (let i = 0; i < values.length; i++) values[i] = format.get(view, i * format.bytes, littleEndian);
  return values;
}

/** Whether `bytes` starts with `magic`, which has one character for each byte. */
export function startsWith(bytes: Uint8Array, magic: string): boolean {
  return [...magic].every((character, index) => bytes[index] === character.charCodeAt(0));
}
