/** Input that cannot be used, or a misuse of the library. The message is written for the user. */
export class PwlError extends Error {
  override name = "PwlError";

  /**
   * @param code A stable, readable name for the cause, such as `dimension-mismatch`.
   * @param hint What to do about it.
   */
  constructor(
    readonly code: string,
    message: string,
    readonly hint?: string,
  ) {
    super(message);
  }
}

/** The work was valid, but went past a budget of regions, memory or time. */
export class LimitError extends PwlError {
  override name = "LimitError";
}
