import { existsSync } from "node:fs";
import { join, resolve } from "node:path";

const DATA = resolve(process.env.PWL_DATA ?? "../shared/data");

/** The path of a public network or property. They are not part of the repository. */
export const dataPath = (...parts) => join(DATA, ...parts);

export const hasData = existsSync(DATA);

/** Call first in a test that reads public data, with the test's context. */
export function needData(context) {
  context.skip(!hasData, `no public networks at ${DATA}; set PWL_DATA to their folder`);
}
