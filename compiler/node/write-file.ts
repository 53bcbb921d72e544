import { closeSync, open, openSync, realpathSync, renameSync, rmSync, statSync, writeFile } from "node:fs";
import { basename, dirname, join } from "node:path";
import { promisify } from "node:util";
import { fileError } from "./files.js";

/** Output in pieces, since it may be larger than one string or buffer holds. */
export type Chunks = Iterable<string | Uint8Array>;

/** The same, or bytes that are still being made. */
export type Output = Chunks | AsyncIterable<string | Uint8Array>;

/** Replaces `file` whole. On any failure, or if the process exits first, it is left as it was. */
export async function replaceFile(file: string, chunks: Output): Promise<void> {
  try {
    const existing = statSync(file, { throwIfNoEntry: false });
    // Renaming over a device or a pipe would replace it.
    if (existing && !existing.isFile()) return await writeChunks(await promisify(open)(file, "w"), chunks);
    const target = existing ? realpathSync.native(file) : file;
    const draft = join(dirname(target), `.${basename(target)}.${Math.random().toString(36).slice(2)}.tmp`);
    const discard = (): void => rmSync(draft, { force: true });
    process.once("exit", discard);
    try {
      await writeChunks(openSync(draft, "wx", existing?.mode), chunks);
      renameSync(draft, target);
    } finally {
      process.off("exit", discard);
      discard();
    }
  } catch (error) {
    throw error instanceof Error && "syscall" in error ? fileError("write", file, error) : error;
  }
}

/** By descriptor, since `node:fs/promises` takes longer to load than a small tree does to write. */
async function writeChunks(descriptor: number, chunks: Output): Promise<void> {
  let writing: Promise<void> = Promise.resolve();
  try {
    // Each chunk is made while the one before is being written.
    for await (const chunk of batched(chunks)) {
      await writing;
      writing = promisify(writeFile)(descriptor, chunk);
      // A failure is met at the next `await`, and must not count as unhandled until then.
      writing.catch(() => undefined);
    }
    await writing;
  } finally {
    await writing.catch(() => undefined);
    closeSync(descriptor);
  }
}

/** Joins short strings, so that each write is worth a system call. */
export function batched(chunks: Output): Output {
  return Symbol.asyncIterator in chunks ? chunks : joinShort(chunks);
}

function* joinShort(chunks: Chunks): Chunks {
  let text = "";
  for (const chunk of chunks) {
    if (typeof chunk === "string") text += chunk;
    if (text && (typeof chunk !== "string" || text.length >= 1 << 16)) {
      yield text;
      text = "";
    }
    if (typeof chunk !== "string") yield chunk;
  }
  if (text) yield text;
}
