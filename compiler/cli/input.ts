import { readFileSync } from "node:fs";
import { sep } from "node:path";
import { type Host, sourceOfBytes } from "../host.js";
import { fileError, fileHost } from "../node/files.js";

const STANDARD_INPUT = "-";

let piped: Uint8Array | undefined;

/** Files, and `-` for source on standard input, whose paths are relative to the working directory. */
export const commandHost: Host = {
  resolve(from, path) {
    const file = fileHost.resolve(from, path);
    return file === STANDARD_INPUT ? `.${sep}${file}` : file;
  },

  open(file) {
    if (file !== STANDARD_INPUT) return fileHost.open(file);
    try {
      piped ??= readFileSync(0);
    } catch (error) {
      throw fileError("read", "standard input", error);
    }
    return sourceOfBytes(piped);
  },
};
