import { once } from "node:events";
import { batched, type Chunks, replaceFile } from "../node/write-file.js";

/** Writes a result to `file`, or to standard output if there is none. */
export async function writeOutput(chunks: Chunks, file?: string, signal?: AbortSignal): Promise<void> {
  if (file !== undefined && file !== "-") return replaceFile(file, chunks, signal);
  for (const chunk of batched(chunks)) {
    signal?.throwIfAborted();
    if (!process.stdout.write(chunk)) await once(process.stdout, "drain");
  }
}

export function wantsColor(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY === true && !process.env.NO_COLOR && process.env.TERM !== "dumb";
}
