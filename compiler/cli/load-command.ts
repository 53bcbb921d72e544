import { createRequire } from "node:module";
import type { Script } from "node:vm";
import type { main } from "./main.js";

export const COMMAND_FILE = "command.js";
export const CODE_CACHE_FILE = "command.cache";

/**
 * Loads the command's bundle with the bytecode that the build saved. Compiling that code afresh would
 * take longer than most small jobs do. Another version of Node ignores the bytecode, and only starts slower.
 *
 * @param sibling The URL of any file in the bundle's folder.
 */
export function loadCommand(sibling: string): { main: typeof main; script: Script } {
  // An `import` of these would also load parts of them that are never used.
  const require = createRequire(sibling);
  const fs: typeof import("node:fs") = require("node:fs");
  const vm: typeof import("node:vm") = require("node:vm");
  const cache = new URL(CODE_CACHE_FILE, sibling);
  const script = new vm.Script(fs.readFileSync(new URL(COMMAND_FILE, sibling), "utf8"), {
    filename: COMMAND_FILE,
    cachedData: fs.existsSync(cache) ? fs.readFileSync(cache) : undefined,
  });
  return { main: script.runInThisContext()(require, sibling).main, script };
}
