import { LimitError, PwlError } from "../errors.js";

/** An error on its way between threads, which would otherwise lose its class and fields. */
export interface PostedError {
  message: string;
  code?: string;
  hint?: string;
  isLimit: boolean;
}

export function postError(error: unknown): PostedError {
  const message = error instanceof Error ? error.message : String(error);
  const fields = error instanceof PwlError ? { code: error.code, hint: error.hint } : {};
  return { message, ...fields, isLimit: error instanceof LimitError };
}

export function receiveError({ message, code, hint, isLimit }: PostedError): Error {
  if (code === undefined) return new Error(message);
  return isLimit ? new LimitError(code, message, hint) : new PwlError(code, message, hint);
}
