// AssemblyScript. Evaluates a tree at a block of points. They go down it as a crowd while they are many, and then
// as travellers. Every sum is added up in the order of the inputs, so the way that a point goes changes no bit.

import { addToCrowd, crowdBytes, divideCrowd, openCrowd } from "./crowd";
import { INSIDE, isInside, openTree, pointBytes, valueBytes } from "./nodes";
import { addTraveller, finishTravellers, openTravellers, PARTY_BYTES } from "./travel";

/** With more inputs, moving a point costs more than the crowd saves. */
const WIDEST_IN_CROWD: usize = 100;

export function workingBytes(count: usize, inDim: usize): usize {
  return inDim > WIDEST_IN_CROWD ? PARTY_BYTES : PARTY_BYTES + crowdBytes(count, inDim);
}

/** Writes the values of `count` points, which a finite number must follow. `room` has `workingBytes`. */
export function evaluate(
  tree: usize,
  count: usize,
  inDim: usize,
  outDim: usize,
  points: usize,
  values: usize,
  room: usize,
): void {
  openTree(tree, inDim, outDim);
  openTravellers(room);
  openCrowd(room + PARTY_BYTES, count, inDim);
  for (; count > 0; count--, points += pointBytes, values += valueBytes) {
    if (!isInside(points)) addTraveller(points, values, tree);
    else if (inDim > WIDEST_IN_CROWD) addTraveller(points, values, tree + INSIDE);
    else addToCrowd(points, values);
  }
  divideCrowd(tree + INSIDE);
  finishTravellers();
}
