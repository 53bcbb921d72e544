import { type CancellationToken, LSPErrorCodes, ResponseError } from "vscode-languageserver";
import { PwlError } from "../compiler/errors.js";
import type { Analysis } from "./workspace/analysis.js";

/** Turns a `PwlError` into a failed request, whose message an editor shows as it is. */
export async function explaining<T>(work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof PwlError)) throw error;
    const message = error.hint ? `${error.message}; ${error.hint}` : error.message;
    throw new ResponseError(LSPErrorCodes.RequestFailed, message, { code: error.code });
  }
}

/** Runs `work` with a signal that aborts when the editor cancels, or when `analysis` goes out of date. */
export async function cancellable<T>(
  token: CancellationToken,
  analysis: Analysis | undefined,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  const cancel = () => controller.abort(new ResponseError(LSPErrorCodes.RequestCancelled, "cancelled"));
  const overtake = () =>
    controller.abort(new ResponseError(LSPErrorCodes.ContentModified, "the text changed"));
  const listener = token.onCancellationRequested(cancel);
  analysis?.signal.addEventListener("abort", overtake);
  if (token.isCancellationRequested) cancel();
  try {
    return await explaining(() => work(controller.signal));
  } finally {
    listener.dispose();
    analysis?.signal.removeEventListener("abort", overtake);
  }
}
