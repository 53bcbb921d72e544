import { readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect } from "vitest";
import { PwlError } from "../../compiler/errors.js";
import { sourceOfBytes } from "../../compiler/host.js";
import { loadFile } from "../../compiler/import/load.js";
import { fileHost } from "../../compiler/node/files.js";

export const fixture = (path) => `test/fixtures/${path}`;
export const fixtureBytes = (path) => readFileSync(fixture(path));
export const readJson = (path) => JSON.parse(readFileSync(path, "utf8"));

export const load = (path, key?) => loadFile(fileHost, path, key);

export function memoryHost(files) {
  return {
    resolve: (from, path) => posix.join(posix.dirname(from), path),
    open(file) {
      if (!Object.hasOwn(files, file)) throw new PwlError("cannot-read", `cannot read ${file}: no such file`);
      return sourceOfBytes(Buffer.from(files[file]));
    },
  };
}

export const loadBytes = (name, content, key?) => loadFile(memoryHost({ [name]: content }), name, key);

/** The `PwlError` that `action` must throw. */
export function errorOf(action) {
  try {
    action();
  } catch (error) {
    if (error instanceof PwlError) return error;
    throw error;
  }
  return expect.unreachable("it was not refused");
}

/** The default allows for a reference that computes in float32. */
export function expectClose(actual, expected, tolerance = 2e-6) {
  const agrees = (value, i) =>
    Math.abs(value - expected[i]) <= tolerance * Math.max(1, Math.abs(expected[i]));
  expect(Array.from(actual, (value, i) => (agrees(value, i) ? expected[i] : value))).toEqual(expected);
}
