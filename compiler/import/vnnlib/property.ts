import { type Label, ProgramBuilder } from "../../ir/builder.js";
import type { Box, LinearForm, Program } from "../../ir/program.js";
import type { Comparison, Property } from "../../ir/property.js";
import type { Formula } from "./formulas.js";
import type { Query } from "./parse.js";
import type { Term } from "./terms.js";

/** A formula to write, or a label to place. `outputs` is where comparisons of outputs go, if they are left out. */
type Job = { formula: Formula; yes: Label; no: Label; outputs?: "yes" | "no" } | { place: Label };

/**
 * The claim that no input is in the unsafe set. With no model, it is the claim that no input meets the
 * conditions on the inputs, which holds only if the domain is empty.
 */
export function propertyOf(name: string, query: Query, inDim: number, box?: Box, model?: Program): Property {
  const writer = new FormulaWriter(query.variables.names, inDim);
  const { builder, safe } = writer;
  if (box) builder.testBox(builder.input, box, safe);
  const conjuncts = conjunctsOf(query.assertions);
  // A formula that mixes inputs and outputs is first written without the outputs, to bound the search.
  for (const formula of conjuncts)
    if (formula.hasInputs || !formula.hasOutputs) writer.demand(formula, "yes");
  if (model) {
    writer.firstOutput = builder.inline(model, builder.input).start;
    for (const formula of conjuncts) if (formula.hasOutputs) writer.demand(formula);
  }
  const constant = (value: number) => builder.linear([{ slots: [], weights: [], constant: value }]);
  builder.returns(constant(1));
  builder.place(safe);
  const program = builder.finish(constant(0));
  return { name, inputs: query.variables.names.slice(0, inDim), program, comparisons: writer.comparisons };
}

function conjunctsOf(assertions: Formula[]): Formula[] {
  const conjuncts: Formula[] = [];
  const waiting = assertions.toReversed();
  for (let formula = waiting.pop(); formula; formula = waiting.pop()) {
    if (formula.op === "and") for (const part of formula.parts.toReversed()) waiting.push(part);
    else conjuncts.push(formula);
  }
  return conjuncts;
}

class FormulaWriter {
  readonly builder: ProgramBuilder;
  readonly safe: Label;
  readonly comparisons: Comparison[] = [];
  firstOutput = 0;

  constructor(
    private readonly names: string[],
    private readonly inDim: number,
  ) {
    this.builder = new ProgramBuilder(inDim);
    this.safe = this.builder.label();
  }

  /** Goes on if the formula is true, and else to `safe`. */
  demand(whole: Formula, outputs?: "yes"): void {
    const next = this.builder.label();
    const jobs: Job[] = [{ place: next }, { formula: whole, yes: next, no: this.safe, outputs }];
    for (let job = jobs.pop(); job; job = jobs.pop()) {
      if ("place" in job) this.builder.place(job.place);
      else for (const part of this.write(job).toReversed()) jobs.push(part);
    }
  }

  /** Returns what is still to be done for it. */
  private write(job: Exclude<Job, { place: Label }>): Job[] {
    const { formula, yes, no, outputs } = job;
    if (outputs && formula.hasOutputs && (formula.op === "atom" || !formula.hasInputs)) {
      this.builder.jump(job[outputs]);
      return [];
    }
    if (formula.op === "not")
      return [
        { formula: formula.part, yes: no, no: yes, outputs: outputs && (outputs === "yes" ? "no" : "yes") },
      ];
    if (formula.op === "atom") {
      this.compare(formula.left, formula.right, yes, no);
      return [];
    }
    const onward = formula.op === "and" ? "yes" : "no";
    if (formula.parts.length === 0) this.builder.jump(job[onward]);
    return formula.parts.flatMap((part, index): Job[] => {
      if (index === formula.parts.length - 1) return [{ ...job, formula: part }];
      const next = this.builder.label();
      return [{ ...job, formula: part, [onward]: next }, { place: next }];
    });
  }

  private compare(leftTerm: Term, rightTerm: Term, pass: Label, fail: Label): void {
    const [left, right] = [this.formOf(leftTerm), this.formOf(rightTerm)];
    const texts = { leftText: this.textOf(leftTerm), rightText: this.textOf(rightTerm) };
    this.comparisons.push({ step: this.builder.stepCount, left, right, ...texts, forgiven: false });
    const weights = [...left.weights, ...right.weights.map((weight) => -weight)];
    this.builder.test([...left.slots, ...right.slots], weights, right.constant - left.constant, pass, fail);
  }

  private formOf({ weights, constant }: Term): LinearForm {
    const shift = this.firstOutput - this.inDim;
    const slots = [...weights.keys()].map((variable) =>
      variable < this.inDim ? variable : variable + shift,
    );
    return { slots, weights: [...weights.values()], constant };
  }

  private textOf({ weights, constant }: Term): string {
    const parts = [...weights].map(([variable, weight]) => {
      const factor = weight === 1 ? "" : weight === -1 ? "-" : `${weight} * `;
      return factor + this.names[variable];
    });
    if (constant !== 0 || parts.length === 0) parts.push(String(constant));
    return parts.join(" + ").replaceAll("+ -", "- ");
  }
}
