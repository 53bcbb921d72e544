import type { Operator, Operators } from "./call.js";
import { ACTIVATIONS } from "./ops/activations.js";
import { ARITHMETIC } from "./ops/arithmetic.js";
import { PRODUCTS } from "./ops/products.js";
import { RESHAPING } from "./ops/reshaping.js";
import type { Node } from "./proto.js";

const DOMAINS = new Map<string, Operators[]>([["", [ACTIVATIONS, ARITHMETIC, PRODUCTS, RESHAPING]]]);

export function findOperator({ domain, op }: Node): Operator | undefined {
  return DOMAINS.get(domain)?.find((table) => Object.hasOwn(table, op))?.[op];
}
