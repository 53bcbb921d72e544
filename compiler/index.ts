export { AffTree } from "./api/afftree.js";
export { LimitError, PwlError } from "./errors.js";
