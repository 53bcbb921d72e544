import { badArgument, describe, wholeNumber } from "../geometry/arguments.js";
import { programOfTree } from "../ir/builder.js";
import { type Limits, Meter } from "../lower/budget.js";
import { planJob } from "../lower/job.js";
import { graft, type Scion } from "../tree/graft.js";
import { createStore, type TreeStore } from "../tree/store.js";
import { censusOf } from "../tree/traverse.js";

export interface CombineOptions extends Limits {
  /** Leave out the nodes that no input reaches, and the decisions that have only one outcome. */
  prune?: boolean;
}

/** `graft`, held to the limits of a compilation with the same widths. */
export function graftWithin(
  store: TreeStore,
  scion: Scion | undefined,
  given: CombineOptions | boolean,
  prunes: boolean,
): TreeStore {
  const { prune = prunes, ...limits } = optionsOf(given);
  const meter = meterFor(store.inDim, (scion?.store ?? store).outDim, limits);
  if (scion && !prune) {
    const [{ terminals }, copy] = [censusOf(store), censusOf(scion.store)];
    meter.checkCounts(terminals * copy.terminals, terminals * (copy.nodes - copy.terminals));
  }
  return graft(store, { scion, prune, check: (regions, gaps) => meter.check(regions, gaps) });
}

export function meterFor(inDim: number, outDim: number, limits: Limits = {}): Meter {
  return new Meter(planJob(programOfTree(createStore(inDim, outDim))), true, limits);
}

function optionsOf(given: CombineOptions | boolean): CombineOptions {
  if (typeof given === "boolean") return { prune: given };
  if (typeof given !== "object" || given === null)
    throw badArgument(`the options must be an object, not ${describe(given)}`);
  if (given.maxRegions !== undefined && given.maxRegions !== Infinity)
    wholeNumber(given.maxRegions, "maxRegions", 0);
  return given;
}
