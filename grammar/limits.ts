/**
 * How deep brackets, calls, indices, `if` and prefix operators may nest. Chains of operators and of
 * `else if` do not count. It keeps the parser well inside the stack.
 */
export const NESTING_LIMIT = 200;

/**
 * How deep the tree may be, where each precedence between two brackets is a level too. It does the
 * same for every recursive walk over the tree.
 */
export const TREE_DEPTH_LIMIT = 4 * NESTING_LIMIT;

/** Past this many syntax errors the text is hardly pwl, and more of them would help nobody. */
export const ERROR_LIMIT = 100;
