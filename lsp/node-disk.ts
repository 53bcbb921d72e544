import { type Stats, statSync } from "node:fs";
import { readdir } from "node:fs/promises";
import { join, resolve } from "node:path";
import { PwlError } from "../compiler/errors.js";
import { fileHost } from "../compiler/node/files.js";
import type { Disk } from "./workspace/disk.js";
import { fileOf, uriOf } from "./workspace/uris.js";

export const nodeDisk: Disk = {
  // The way through a URI spells a Windows drive as the editor does.
  resolve: (from, path) => fileOf(uriOf(resolve(fileHost.resolve(from, path)))),

  open(file) {
    const stats = statsOf(file);
    // Reading a pipe or a device could take for ever.
    if (stats && !stats.isFile() && !stats.isDirectory())
      throw new PwlError("cannot-read", `cannot read ${file}: it is not a regular file`);
    return fileHost.open(file);
  },

  async list(folder) {
    const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
    return entries.map((entry) => {
      const target = entry.isSymbolicLink() ? statsOf(join(folder, entry.name)) : entry;
      return { name: entry.name, isFolder: target?.isDirectory() ?? false, isLink: entry.isSymbolicLink() };
    });
  },

  stamp(file) {
    const stats = statsOf(file);
    return stats ? [stats.ino, stats.size, stats.mtimeMs, stats.ctimeMs].join() : "missing";
  },
};

function statsOf(file: string): Stats | undefined {
  try {
    return statSync(file, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}
