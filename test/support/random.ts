/** A seeded generator (a 32-bit linear congruence with a mixing step). */
export function seeded(seed) {
  let state = seed >>> 0;
  const next = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    const mixed = Math.imul(state ^ (state >>> 15), 0x2c1b3c6d);
    return ((mixed ^ (mixed >>> 13)) >>> 0) / 2 ** 32;
  };
  const integer = (lo, hi) => lo + Math.floor(next() * (hi - lo + 1));
  return {
    next,
    integer,
    between: (lo, hi) => lo + next() * (hi - lo),
    pick: (items) => items[integer(0, items.length - 1)],
  };
}
