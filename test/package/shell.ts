import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";

/** As in a user's own terminal: nothing that `npm run` set, and none of this checkout's tools. */
export function usersEnvironment(...binFolders) {
  const inherited = Object.entries(process.env).filter(
    ([key]) => !/^(npm_|NODE_(ENV|PATH)$|PWL_|PYTHONPATH$|VITEST)/.test(key),
  );
  const path = process.env.PATH.split(delimiter).filter((folder) => !folder.includes("node_modules"));
  return { ...Object.fromEntries(inherited), PATH: [...binFolders, ...path].join(delimiter) };
}

/** Standard output. Throws with all that the command said if it fails. */
export function run(cwd, [command, ...args], env = usersEnvironment()) {
  const { status, stdout, stderr, error } = spawnSync(command, args, { cwd, env, encoding: "utf8" });
  if (status === 0) return stdout;
  throw new Error(`${command} ${args.join(" ")} failed: ${error ?? status}\n${stdout}${stderr}`);
}

export const NPM_INSTALL = ["npm", "install", "--prefer-offline", "--no-audit", "--no-fund"];

/** A user's project, with the files of consumer/ and the Iris network. */
export function newProject(folder) {
  mkdirSync(folder);
  cpSync("test/package/consumer", folder, { recursive: true });
  for (const file of ["iris.npz", "iris.pwl"]) cpSync(join("examples", file), join(folder, file));
  writeFileSync(join(folder, "package.json"), '{ "private": true, "type": "module" }\n');
  return folder;
}
