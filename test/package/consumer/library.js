import { AffTree } from "pwl-lang";
import { compileFile, saveTree } from "pwl-lang/node";

const tree = await compileFile("large.pwl", { threads: 2 });
if (!(tree instanceof AffTree)) throw new Error("the two entries do not share their classes");
await saveTree("threaded.npz", tree);
