import { execFileSync } from "node:child_process";
import { chmodSync, rmSync, writeFileSync } from "node:fs";
import { type BuildOptions, build } from "esbuild";
import manifest from "../package.json" with { type: "json" };
import { buildKernels } from "./build-kernels.js";
import { FOR_NODE, SERVER_ENTRIES, THREAD_ENTRIES, WITH_REQUIRE } from "./bundles.js";
import { saveCodeCache } from "./code-cache.js";
import { loadOnUse } from "./load-on-use.js";
import { NOTICES_FILE, noticesOf } from "./notices.js";

const COMMON: BuildOptions = { ...FOR_NODE, outdir: "dist", external: Object.keys(manifest.dependencies) };

/** One build, so that the entries share their classes. The main entry must run in a browser. */
const LIBRARY: BuildOptions = {
  entryPoints: {
    index: "compiler/index.ts",
    node: "compiler/node/index.ts",
    prettier: "grammar/prettier/index.ts",
    "json-worker": "compiler/node/json-worker.ts",
    "audit-worker": "compiler/node/audit/worker.ts",
    ...THREAD_ENTRIES,
  },
  chunkNames: "library-[hash]",
};

/** One script that evaluates to a function, for `loadCommand`. A part of it runs only when it is imported. */
const COMMAND: BuildOptions = {
  entryPoints: { command: "compiler/cli/main.ts" },
  splitting: false,
  format: "iife",
  globalName: "command",
  minifyWhitespace: true,
  plugins: [loadOnUse],
  supported: { "dynamic-import": false },
  define: { "import.meta.url": "bundleUrl" },
  banner: { js: '(function (require, bundleUrl) {"use strict";' },
  footer: { js: "return command; })" },
};

const LAUNCHER: BuildOptions = {
  entryPoints: { pwl: "compiler/cli/launcher.ts" },
  splitting: false,
  format: "cjs",
  outExtension: { ".js": ".cjs" },
};

const SERVER: BuildOptions = { entryPoints: SERVER_ENTRIES, chunkNames: "server-[hash]", ...WITH_REQUIRE };

await buildKernels();
rmSync("dist", { recursive: true, force: true });
const results = await Promise.all(
  [LIBRARY, COMMAND, LAUNCHER, SERVER].map((options) => build({ ...COMMON, ...options, metafile: true })),
);
writeFileSync(`dist/${NOTICES_FILE}`, noticesOf(results.map(({ metafile }) => metafile)));
chmodSync("dist/pwl.cjs", 0o755);
await saveCodeCache();
execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.types.json"], {
  stdio: "inherit",
});
