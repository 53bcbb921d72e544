// AssemblyScript, compiled to WebAssembly by the build. `../kernel-types.ts` describes these exports.
export { inputCount, pop, push, reserve, reset } from "./memory";
export { combine, sparseProduct } from "./products";
export {
  isStrict,
  maximize,
  maximizeSlack,
  restrict,
  sides,
  slackCount,
  slackRow,
} from "./region";
export { packSlots } from "./slots";
export { allowMoves, decide, makeRoomOnPath, openWalk, walk } from "./walk";
