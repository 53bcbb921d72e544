import type { SymbolInfo } from "./editor-index.js";
import type { Place, Value } from "./values.js";

export interface Binding {
  value: Value;
  /** Where its name is written. */
  place: Place;
  symbol?: SymbolInfo;
  used?: boolean;
}

interface Entry {
  binding: Binding;
  order: number;
  /** The earlier entry of the same name. */
  hidden?: Entry;
}

/** The names of a file, a function or a block. */
export class Scope {
  private declared = 0;

  constructor(
    private readonly outer?: Scope,
    private readonly entries = new Map<string, Entry>(),
  ) {}

  declare(name: string, binding: Binding): void {
    this.entries.set(name, { binding, order: this.declared++, hidden: this.entries.get(name) });
  }

  /** Looks in this scope only. */
  own(name: string): Binding | undefined {
    let entry = this.entries.get(name);
    while (entry && entry.order >= this.declared) entry = entry.hidden;
    return entry?.binding;
  }

  find(name: string): Binding | undefined {
    return this.own(name) ?? this.outer?.find(name);
  }

  /** The innermost first. */
  names(): string[] {
    const own = [...this.entries.keys()].filter((name) => this.own(name));
    return own.concat(this.outer?.names() ?? []);
  }

  /** A view that never sees what is declared from now on. It copies nothing. */
  frozen(): Scope {
    const view = new Scope(this.outer, this.entries);
    view.declared = this.declared;
    return view;
  }
}
