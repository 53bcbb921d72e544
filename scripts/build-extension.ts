import { copyFileSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { createVSIX } from "@vscode/vsce";
import { build } from "esbuild";
import { buildKernels } from "./build-kernels.js";
import { FOR_NODE, SERVER_ENTRIES, THREADS, WITH_REQUIRE } from "./bundles.js";
import { NOTICES_FILE, noticesOf } from "./notices.js";

const OUT = "vscode-extension/dist";
const PACKAGE = "pwl.vsix";

await buildKernels();
rmSync(OUT, { recursive: true, force: true });
mkdirSync(OUT);
const common = { bundle: true, minify: true, metafile: true, logLevel: "warning" } as const;
const results = await Promise.all([
  // Nothing is left external, so the package needs no node_modules.
  build({
    ...FOR_NODE,
    ...WITH_REQUIRE,
    entryPoints: SERVER_ENTRIES,
    outdir: `${OUT}/server`,
    metafile: true,
  }),
  build({ ...FOR_NODE, ...THREADS, outdir: `${OUT}/server`, metafile: true }),
  build({
    ...common,
    entryPoints: ["vscode-extension/client/extension.ts"],
    outdir: OUT,
    platform: "node",
    target: "node20",
    external: ["vscode"],
  }),
  build({
    ...common,
    entryPoints: [
      { in: "vscode-extension/webview/main.tsx", out: "preview" },
      { in: "vscode-extension/webview/preview.css", out: "preview" },
    ],
    outdir: `${OUT}/webview`,
    target: "chrome122",
  }),
]);
writeFileSync(`${OUT}/server/package.json`, '{ "type": "module" }\n');
copyFileSync("grammar/pwl.tmLanguage.json", `${OUT}/pwl.tmLanguage.json`);
copyFileSync("LICENSE", `${OUT}/LICENSE`);
writeFileSync(`${OUT}/${NOTICES_FILE}`, noticesOf(results.map(({ metafile }) => metafile)));

await createVSIX({
  cwd: resolve("vscode-extension"),
  packagePath: resolve(PACKAGE),
  dependencies: false,
  allowMissingRepository: true,
  skipLicense: true,
});
