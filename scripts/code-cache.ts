import { execFileSync } from "node:child_process";
import { build } from "esbuild";

/** Small jobs, so that the code which such jobs need has been compiled by the time that it is saved. */
const WARM_UP = [
  ["check", "examples/tax.pwl", "examples/xor.pwl", "examples/residual.pwl"],
  ["compile", "examples/controller.pwl"],
  ["compile", "examples/tax.pwl", "--to", "dot"],
  ["stats", "examples/calibration.pwl"],
  ["eval", "examples/iris.pwl", "--at=5,3,1,0"],
  ["verify", "examples/iris.pwl", "--threads", "1"],
];

/** Saves the command's bytecode for `loadCommand`. V8 takes it only with the same flags, so it is made in a plain Node. */
export async function saveCodeCache(): Promise<void> {
  const contents = `
    import { writeFileSync } from "node:fs";
    import { pathToFileURL } from "node:url";
    import { CODE_CACHE_FILE, loadCommand } from "./compiler/cli/load-command.js";
    const { main, script } = loadCommand(pathToFileURL("dist/pwl.cjs").href);
    for (const args of ${JSON.stringify(WARM_UP)}) await main(args);
    writeFileSync("dist/" + CODE_CACHE_FILE, script.createCachedData());
    process.exit(0);`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: "." },
    bundle: true,
    format: "esm",
    platform: "node",
    write: false,
  });
  execFileSync(process.execPath, ["--input-type=module"], { input: outputFiles[0].text, stdio: "pipe" });
}
