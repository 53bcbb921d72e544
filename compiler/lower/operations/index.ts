import type { Program } from "../../ir/program.js";
import { Ask, type Operation } from "../operation.js";
import type { SlotRows } from "../slot-rows.js";
import { activation } from "./activations.js";
import { Dense, type DenseTables, Sparse } from "./affine.js";
import { Exit, Jump, Test } from "./control.js";
import { Argmax, Maximum } from "./extremes.js";
import { Subtree } from "./subtree.js";

export function operationsOf(program: Program, slots: SlotRows): Operation[] {
  const tables: DenseTables = new Map();
  return program.steps.map((step): Operation => {
    switch (step.op) {
      case "dense":
        return new Dense(slots, step, tables);
      case "sparse":
        return new Sparse(slots, step);
      case "piecewise":
        return activation(slots, step);
      case "max":
        return new Maximum(slots, step);
      case "argmax":
        return new Argmax(slots, step);
      case "tree":
        return new Subtree(slots, step);
      case "test":
        return new Test(slots, step);
      case "jump":
        return new Jump(step.target);
      case "return":
        return new Exit(Ask.terminal, slots.address(step.from.start));
      default:
        return new Exit(Ask.undefined);
    }
  });
}
