// AssemblyScript, compiled to WebAssembly by the build. `../kernel-types.ts` describes these exports.
export { settleKinks } from "./layers";
export { inputCount, pop, push, reserve, reset } from "./memory";
export { combine, denseProduct, sparseProduct } from "./products";
export {
  fork,
  isStrict,
  maximize,
  maximizeSlack,
  restrict,
  resume,
  sides,
  slackCount,
  slackRow,
} from "./region";
export { noiseOf, packSlots, scaleSlot } from "./slots";
