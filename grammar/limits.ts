/**
 * How deep brackets, calls, indices, `if` and prefix operators may nest. Chains of operators and of
 * `else if` do not count. It keeps every recursive walk over the tree well inside the stack.
 */
export const NESTING_LIMIT = 200;

/** Past this many syntax errors the text is hardly pwl, and more of them would help nobody. */
export const ERROR_LIMIT = 100;
