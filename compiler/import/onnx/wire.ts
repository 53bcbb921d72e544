import { PbfReader } from "pbf";
import { viewOf } from "../binary/numbers.js";
import { truncated } from "../faults.js";
import { checkLimit, MAX_ELEMENTS } from "../limits.js";

const WIRE = { varint: 0, fixed64: 1, bytes: 2, fixed32: 5 };
const UTF8 = new TextDecoder();

export const damaged = (): Error => truncated("the ONNX model");

/** The fields of one protobuf message. pbf trusts its input, so every length and type is checked here. */
export class Fields {
  private readonly pbf: PbfReader;
  private wire = 0;
  /** The number of the field that `next` moved to. Read it or skip it before moving on. */
  number = 0;

  constructor(private readonly data: Uint8Array) {
    this.pbf = new PbfReader(data);
  }

  next(): boolean {
    if (this.atEnd) return false;
    const key = this.varint();
    this.wire = key % 8;
    this.number = Math.floor(key / 8);
    if (this.number < 1) throw damaged();
    return true;
  }

  skip(): void {
    if (this.wire === WIRE.varint) this.varint();
    else if (this.wire === WIRE.fixed32) this.take(4);
    else if (this.wire === WIRE.fixed64) this.take(8);
    else this.bytes();
  }

  integer(): number {
    if (this.wire !== WIRE.varint) throw damaged();
    return this.varint();
  }

  float(): number {
    if (this.wire !== WIRE.fixed32) throw damaged();
    return viewOf(this.take(4)).getFloat32(0, true);
  }

  bytes(): Uint8Array {
    if (this.wire !== WIRE.bytes) throw damaged();
    return this.take(this.varint());
  }

  string(): string {
    return UTF8.decode(this.bytes());
  }

  /** Adds a repeated field's values, whether it is packed or not. */
  integers(into: number[]): void {
    if (this.wire !== WIRE.bytes) return void into.push(this.integer());
    for (const packed = new Fields(this.bytes()); !packed.atEnd; ) {
      checkLimit(into.push(packed.varint()), MAX_ELEMENTS, "numbers in one array");
    }
  }

  floats(into: number[], width: 4 | 8): void {
    const isSingle = this.wire === (width === 4 ? WIRE.fixed32 : WIRE.fixed64);
    const view = viewOf(isSingle ? this.take(width) : this.bytes());
    if (view.byteLength % width !== 0) throw damaged();
    checkLimit(into.length + view.byteLength / width, MAX_ELEMENTS, "numbers in one array");
    for (let at = 0; at < view.byteLength; at += width) {
      into.push(width === 4 ? view.getFloat32(at, true) : view.getFloat64(at, true));
    }
  }

  private get atEnd(): boolean {
    return this.pbf.pos >= this.data.length;
  }

  private varint(): number {
    let value: number;
    try {
      value = this.pbf.readVarint(true);
    } catch {
      throw damaged();
    }
    if (this.pbf.pos > this.data.length) throw damaged();
    return value;
  }

  private take(length: number): Uint8Array {
    const start = this.pbf.pos;
    if (length < 0 || start + length > this.data.length) throw damaged();
    this.pbf.pos += length;
    return this.data.subarray(start, start + length);
  }
}

/** Calls the handler of each field by its number, and skips the fields that have none. */
export function readMessage(bytes: Uint8Array, handlers: Record<number, (field: Fields) => unknown>): void {
  for (const fields = new Fields(bytes); fields.next(); ) {
    const handler = handlers[fields.number];
    if (handler) handler(fields);
    else fields.skip();
  }
}
