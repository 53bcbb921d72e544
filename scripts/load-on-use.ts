import type { Plugin } from "esbuild";

/** Modules that take milliseconds to load and that most commands never call, with the names used from each. */
const RARELY_USED: Record<string, string[]> = {
  "node:child_process": ["spawn"],
  "node:worker_threads": ["Worker"],
  "fflate/browser": ["Inflate"],
};

const NAMESPACE = "load-on-use";

/** Puts a module of getters in front of each of them. */
export const loadOnUse: Plugin = {
  name: NAMESPACE,
  setup(build) {
    const filter = new RegExp(`^(${Object.keys(RARELY_USED).join("|")})$`);
    build.onResolve({ filter }, ({ path, namespace }) =>
      namespace === NAMESPACE ? undefined : { path, namespace: NAMESPACE },
    );
    build.onLoad({ filter, namespace: NAMESPACE }, ({ path }) => {
      const getters = RARELY_USED[path].map((name) => `get ${name}() { return require("${path}").${name}; }`);
      return { contents: `module.exports = { ${getters.join(", ")} };`, resolveDir: "." };
    });
  },
};
