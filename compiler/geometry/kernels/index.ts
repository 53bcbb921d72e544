// AssemblyScript, compiled to WebAssembly by the build. `../kernel-types.ts` describes these exports.
export { settleKinks } from "./layers";
export { pop, push, reserve, reset } from "./memory";
export { combine, denseProduct, sparseProduct } from "./products";
export { fork, maximize, maximizeSlack, restrict, resume, sides, slackCount } from "./region";
