import { compile, plot } from "pwl-lang";

globalThis.tryLibrary = async (source, weights) => {
  const tree = await compile(source, { files: { "iris.npz": Uint8Array.from(weights) } });
  document.body.innerHTML = await plot("fn f(x, y) = max(x, y)", { box: [[-1, 1]] });
  return {
    regions: tree.numTerminals(),
    species: tree.evaluate([6.3, 3.3, 6.0, 2.5]),
    mistake: await compile("fn f(x) = rleu(x)").catch((error) => error.diagnostics[0].code),
  };
};
