import { existsSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const FLAGS = ["-O3", "--enable", "simd", "--runtime", "stub", "--noAssert", "--use", "abort="];

/** Compiles each `compiler/PART/kernels/index.ts`, which is AssemblyScript, to `PART/kernels.generated.ts`. */
export async function buildKernels(): Promise<void> {
  for (const part of readdirSync("compiler")) {
    const folder = join("compiler", part, "kernels");
    const target = `${folder}.generated.ts`;
    if (!existsSync(join(folder, "index.ts")) || isFresh(target, folder)) continue;
    const base64 = Buffer.from(await assemble(join(folder, "index.ts"))).toString("base64");
    writeFileSync(target, `export const KERNELS_BASE64: string = "${base64}";\n`);
  }
}

function isFresh(target: string, folder: string): boolean {
  if (!existsSync(target)) return false;
  const built = statSync(target).mtimeMs;
  return readdirSync(folder).every((name) => statSync(join(folder, name)).mtimeMs < built);
}

async function assemble(entry: string): Promise<Uint8Array> {
  const { main } = await import("assemblyscript/asc");
  let binary: Uint8Array | undefined;
  const { error, stderr } = await main([entry, "--outFile", "kernels.wasm", ...FLAGS], {
    writeFile: (_name, contents) => {
      if (typeof contents !== "string") binary = contents;
    },
  });
  if (error || !binary) throw new Error(`${entry} does not compile:\n${stderr.toString()}`);
  return binary;
}
