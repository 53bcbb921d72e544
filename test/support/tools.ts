import { spawnSync } from "node:child_process";

/** Call first in a test that runs another program, with the test's context. */
export function needTool(context, tool) {
  const { error } = spawnSync(tool, ["--version"], { stdio: "ignore" });
  context.skip(error !== undefined, `${tool} is not installed`);
}

/** What a program prints. Throws with its complaint if it fails. */
export function runTool(tool, args, options = {}) {
  const { status, stdout, stderr } = spawnSync(tool, args, {
    encoding: "utf8",
    maxBuffer: 1 << 28,
    timeout: 100_000,
    ...options,
  });
  if (status !== 0) throw new Error(`${tool} ended with ${status}: ${stderr}${stdout}`.slice(0, 4000));
  return stdout;
}
