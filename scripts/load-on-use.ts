import type { Plugin } from "esbuild";

/**
 * Modules that take milliseconds to load and that many commands never call, with the names used from each.
 * Ours are given as their importers spell them.
 */
const RARELY_USED: Record<string, string[]> = {
  "node:child_process": ["spawn"],
  "node:worker_threads": ["Worker"],
  "fflate/browser": ["Inflate"],
  "../check/spec.js": ["checkFile", "checkSource"],
  "../import/load.js": ["loadFile"],
};

const NAMESPACE = "load-on-use";

/** Puts a module of getters in front of each of them. */
export const loadOnUse: Plugin = {
  name: NAMESPACE,
  setup(build) {
    const filter = new RegExp(`^(${Object.keys(RARELY_USED).join("|").replaceAll(".", "\\.")})$`);
    build.onResolve({ filter }, ({ path, namespace, resolveDir }) =>
      namespace === NAMESPACE ? undefined : { path, namespace: NAMESPACE, pluginData: resolveDir },
    );
    build.onLoad({ filter, namespace: NAMESPACE }, ({ path, pluginData: resolveDir }) => {
      const getters = RARELY_USED[path].map((name) => `get ${name}() { return require("${path}").${name}; }`);
      return { contents: `module.exports = { ${getters.join(", ")} };`, resolveDir };
    });
  },
};
