import type { Fix } from "../../grammar/diagnostic.js";
import { type Problem, severityOf, word } from "./catalogue/catalogue.js";
import type { Diagnostic } from "./diagnostic.js";
import type { SpecIndex } from "./editor-index.js";
import type { Source } from "./source.js";
import type { Place } from "./values.js";

export interface Note extends Place {
  message: string;
}

export interface Details {
  notes?: Note[];
  fix?: Fix;
}

/** Turns problems into diagnostics. */
export class Reporter {
  readonly diagnostics: Diagnostic[] = [];
  errors = 0;
  private readonly said = new Set<string>();

  constructor(private readonly index?: SpecIndex) {}

  /** True only the first time that it is asked about a key. */
  first(...key: (string | number)[]): boolean {
    const before = this.said.size;
    return this.said.add(key.join("\n")).size > before;
  }

  report(place: Place, problem: Problem, { notes = [], fix }: Details = {}): void {
    const [code] = problem;
    const [message, hint] = word(problem);
    const { file, ...span } = place.source.locate(place);
    const related = notes.map((note) => ({ message: note.message, ...note.source.locate(note) }));
    const diagnostic: Diagnostic = { file, severity: severityOf(code), code, message, ...span };
    this.add(related.length > 0 ? { ...diagnostic, related } : diagnostic, hint, fix);
  }

  reportSyntax(source: Source): void {
    for (const { severity, code, message, hint, fix, start, end } of source.parsed.diagnostics) {
      const { file, ...span } = source.locate({ start, end });
      this.add({ file, severity, code, message, ...span }, hint, fix);
    }
  }

  /** Each file's together and in source order. Files stand in the order in which they were finished. */
  sorted(files: string[]): Diagnostic[] {
    const rank = new Map(files.map((file, index) => [file, index]));
    return this.diagnostics.toSorted(
      (a, b) => (rank.get(a.file) ?? 0) - (rank.get(b.file) ?? 0) || a.line - b.line || a.column - b.column,
    );
  }

  private add(diagnostic: Diagnostic, hint?: string, fix?: Fix): void {
    if (hint) diagnostic.hint = hint;
    if (fix) this.index?.fixes.set(diagnostic, fix);
    if (diagnostic.severity === "error") this.errors++;
    this.diagnostics.push(diagnostic);
  }
}
