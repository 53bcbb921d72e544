import { checkSource, type Spec } from "../check/spec.js";
import { PwlError } from "../errors.js";
import { type Host, sourceOfBytes } from "../host.js";

export interface SourceOptions {
  /** The source's own path: diagnostics carry it, and its `load` and `import` paths start from it. */
  file?: string;
  /** The contents of the files that it loads or imports, by path. */
  files?: Readonly<Record<string, string | Uint8Array>>;
}

/** @param disk Where to look for a file that is not among `files`. */
export function specOfSource(
  source: string,
  { file = "input.pwl", files }: SourceOptions,
  disk?: Host,
): Spec {
  if (typeof source !== "string") throw new PwlError("not-source", "the source must be a string");
  return checkSource(source, { file, host: hostWith(files ?? {}, disk) });
}

function hostWith(files: NonNullable<SourceOptions["files"]>, disk?: Host): Host {
  const contents = new Map(Object.entries(files).map(([path, content]) => [normalize(path), content]));
  return {
    resolve: (from, path) =>
      disk?.resolve(from, path) ?? normalize(/^([a-z]:)?[/\\]/i.test(path) ? path : `${from}/../${path}`),
    open(file) {
      const content = contents.get(normalize(file));
      if (typeof content === "string") return sourceOfBytes(new TextEncoder().encode(content));
      if (content) return sourceOfBytes(content);
      if (disk) return disk.open(file);
      const hint = "pass its contents in the `files` option, or import from pwl-lang/node to read the disk";
      throw new PwlError("cannot-read", `cannot read ${file}: it is not among the given files`, hint);
    },
  };
}

function normalize(path: string): string {
  const parts: string[] = [];
  for (const part of path.split(/[/\\]/)) {
    if (part === ".." && parts.length > 0 && parts.at(-1) !== "..") parts.pop();
    else if (part !== "." && (part !== "" || parts.length === 0)) parts.push(part);
  }
  return parts.join("/");
}
