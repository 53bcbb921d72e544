import type { Cell } from "./cell.js";

/** Past this, the search goes depth first, so its memory stays flat. */
const HEAP_BYTES = 1 << 23;

/** The cells that wait. The most promising goes first, while there is room to keep them in order. */
export class Frontier {
  private readonly heap: Cell[] = [];
  private readonly stack: Cell[] = [];

  get size(): number {
    return this.heap.length + this.stack.length;
  }

  add(cell: Cell): void {
    const { heap } = this;
    const bytes = 256 + 16 * cell.lo.length + (cell.neurons?.byteLength ?? 0);
    if (this.stack.length > 0 || heap.length * bytes > HEAP_BYTES) {
      this.stack.push(cell);
      return;
    }
    let at = heap.length;
    for (; at > 0 && cell.miss < heap[(at - 1) >> 1].miss; at = (at - 1) >> 1) heap[at] = heap[(at - 1) >> 1];
    heap[at] = cell;
  }

  next(): Cell | undefined {
    return this.stack.pop() ?? this.takeBest();
  }

  /** Some cells for another thread: at most half of them. */
  spare(most: number): Cell[] {
    const count = Math.min(most, this.size >> 1);
    return Array.from({ length: count }, () => (this.takeBest() ?? this.stack.shift()) as Cell);
  }

  private takeBest(): Cell | undefined {
    const { heap } = this;
    const best = heap[0];
    const last = heap.pop();
    if (!last || heap.length === 0) return best;
    let at = 0;
    for (let child = 1; child < heap.length; at = child, child = 2 * at + 1) {
      if (child + 1 < heap.length && heap[child + 1].miss < heap[child].miss) child++;
      if (last.miss <= heap[child].miss) break;
      heap[at] = heap[child];
    }
    heap[at] = last;
    return best;
  }
}
