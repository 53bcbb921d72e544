import type { Call } from "../../../grammar/ast.js";
import type { Context } from "../context.js";
import type { Fn, Located, Value } from "../values.js";

export interface Builtin {
  name: string;
  /** How it is called, such as `clamp(x, lo, hi)` or `leaky_relu(a)(x)`. */
  signature: string;
  /** Markdown, in whole sentences. */
  doc: string;
  /** The least and the greatest number of arguments in its first list. */
  arity: [number, number];
  /** Advice for a call with the wrong number of arguments, if the signature is not enough. */
  usage?: string;
  /** `inf` may stand in its arguments. */
  takesInf?: boolean;
  /** The function that the bare name means, as in `f >> relu`. */
  stage?: Fn;
  /** What a call means, if not applying `stage`. Gives nothing after a mistake. */
  call?: (cx: Context, args: Located[], node: Call) => Value | undefined;
}

export type Implementation = NonNullable<Builtin["call"]>;
