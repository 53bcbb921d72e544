/** Lets the event loop run, so that messages and signals get through during long work. */
export function pause(): Promise<void> {
  return new Promise((resolve) =>
    typeof setImmediate === "function" ? setImmediate(resolve) : setTimeout(resolve),
  );
}
