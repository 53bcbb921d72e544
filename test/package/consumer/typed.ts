import type { Plugin } from "prettier";
import { AffFunc, type AffTree, CompileError, compile, type Diagnostic, Polytope, schema } from "pwl-lang";
import { compileFile, loadTree, saveTree } from "pwl-lang/node";
import * as plugin from "pwl-lang/prettier";

export const plugins: Plugin[] = [plugin];
export const parts = [AffFunc.identity(2), Polytope, schema];

export async function useLibrary(signal: AbortSignal): Promise<number[] | readonly Diagnostic[] | undefined> {
  try {
    const tree: AffTree = await compile("fn f(x) = relu(x)", {
      signal,
      onProgress: ({ regions }) => regions,
    });
    await saveTree("tree.npz", await compileFile("iris.pwl", { threads: 2 }));
    // @ts-expect-error The main entry has no threads. This line would pass if the types had become `any`.
    await compile("", { threads: 2 });
    // @ts-expect-error A point is numbers.
    (await loadTree("tree.npz")).evaluate(["one"]);
    // @ts-expect-error Internal members are left out of the declarations.
    tree.unwrap();
    return tree.evaluate([1]);
  } catch (error) {
    return error instanceof CompileError ? error.diagnostics : [];
  }
}
