import { closeSync, openSync, readSync } from "node:fs";
import { fileError } from "./files.js";

const CHUNK_SIZE = 1 << 16;
const STANDARD_INPUT = 0;
const RETRY_MILLISECONDS = 5;

/** The bytes of a file or a pipe, a piece at a time. `-` is standard input. */
export function* openChunks(file: string): Generator<Uint8Array> {
  let descriptor = STANDARD_INPUT;
  try {
    if (file !== "-") descriptor = openSync(file, "r");
    for (let chunk = readChunk(descriptor); chunk.length > 0; chunk = readChunk(descriptor)) yield chunk;
  } catch (error) {
    throw fileError("read", file, error);
  } finally {
    if (descriptor !== STANDARD_INPUT) closeSync(descriptor);
  }
}

function readChunk(descriptor: number): Uint8Array {
  const bytes = new Uint8Array(CHUNK_SIZE);
  for (;;) {
    try {
      return bytes.subarray(0, readSync(descriptor, bytes));
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      // Windows reports the end of a pipe as an error.
      if (code === "EOF") return bytes.subarray(0, 0);
      // The parent may have left standard input non-blocking.
      if (code !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MILLISECONDS);
    }
  }
}
