import { execFileSync } from "node:child_process";
import { chmodSync, rmSync } from "node:fs";
import { type BuildOptions, build } from "esbuild";
import manifest from "../package.json" with { type: "json" };
import { buildKernels } from "./build-kernels.js";

// Chunks stay beside the entries, so that a worker is always `./name.js` from any of them.
const COMMON: BuildOptions = {
  outdir: "dist",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  mainFields: ["module", "main"],
  target: "node20",
  external: Object.keys(manifest.dependencies),
  logLevel: "warning",
};

/** One build, so that the entries share their classes. The main entry must run in a browser. */
const LIBRARY: BuildOptions = {
  entryPoints: {
    index: "compiler/index.ts",
    node: "compiler/node/index.ts",
    prettier: "grammar/prettier/index.ts",
    "audit-worker": "compiler/node/audit/worker.ts",
    "crew-worker": "compiler/node/crew-worker.ts",
    "search-worker": "compiler/node/search-worker.ts",
  },
  chunkNames: "library-[hash]",
};

/** Programs bundle CommonJS packages, which need `require`. */
const PROGRAMS: BuildOptions = {
  entryPoints: {
    pwl: "compiler/cli/main.ts",
  },
  chunkNames: "program-[hash]",
  banner: {
    js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
  },
};

await buildKernels();
rmSync("dist", { recursive: true, force: true });
await Promise.all([LIBRARY, PROGRAMS].map((options) => build({ ...COMMON, ...options })));
chmodSync("dist/pwl.js", 0o755);
execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.types.json"], {
  stdio: "inherit",
});
