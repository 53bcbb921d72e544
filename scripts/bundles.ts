import type { BuildOptions } from "esbuild";

// Chunks stay beside the entries, so that a worker is always `./name.js` from any of them.
export const FOR_NODE: BuildOptions = {
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  mainFields: ["module", "main"],
  target: "node20",
  logLevel: "warning",
};

/** Programs bundle CommonJS packages, which need `require`. */
export const WITH_REQUIRE: BuildOptions = {
  banner: {
    js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
  },
};

export const SERVER_ENTRIES = { lsp: "lsp/main.ts", "lsp-worker": "lsp/worker/main.ts" };

/** The threads that share a compile or a proof. */
export const THREAD_ENTRIES = {
  "crew-worker": "compiler/node/crew-worker.ts",
  "search-worker": "compiler/node/search-worker.ts",
};
