import { evaluateStore, type TreeNames, type TreeStore } from "../tree/store.js";

/** A piece-wise linear function as a decision tree. */
export class AffTree {
  private constructor(
    private readonly store: TreeStore,
    private readonly names: TreeNames,
  ) {}

  /**
   * The tree takes the store over.
   * @internal
   */
  static wrap(store: TreeStore, names: TreeNames): AffTree {
    return new AffTree(store, names);
  }

  /**
   * The tree's own store, to read until its next edit.
   * @internal
   */
  unwrap(): { store: TreeStore; names: TreeNames } {
    return { store: this.store, names: this.names };
  }

  /** The value at `input`, or `undefined` outside the domain. */
  evaluate(input: ArrayLike<number>): number[] | undefined {
    const value = evaluateStore(this.store, input);
    return value && Array.from(value);
  }
}
