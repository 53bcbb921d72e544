import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { Script } from "node:vm";
import type { main } from "./main.js";

const COMMAND_FILE = "command.js";
export const CODE_CACHE_FILE = "command.cache";

/**
 * Loads the command's bundle with the bytecode that the build saved. Compiling that code afresh would
 * take longer than most small jobs do. Another version of Node ignores the bytecode, and only starts slower.
 *
 * @param sibling The URL of any file in the bundle's folder.
 */
export function loadCommand(sibling: string): { main: typeof main; script: Script } {
  const cache = new URL(CODE_CACHE_FILE, sibling);
  const script = new Script(readFileSync(new URL(COMMAND_FILE, sibling), "utf8"), {
    filename: COMMAND_FILE,
    cachedData: existsSync(cache) ? readFileSync(cache) : undefined,
  });
  return { main: script.runInThisContext()(createRequire(sibling), sibling).main, script };
}
