export { LimitError, PwlError } from "./errors.js";
