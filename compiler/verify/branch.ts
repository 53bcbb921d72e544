import { type Cell, middleOf } from "./cell.js";
import type { Relaxation } from "./relaxation.js";
import type { Survey } from "./survey.js";

/** With this few undecided neurons, walking their regions is quicker than another split. */
const FEW_NEURONS = 4;
/** With this few, cutting them one by one must soon end, which halving inputs need not. */
const FEW_NEURONS_TO_CUT = 12;
/** Halving an input tightens every neuron's bounds too, which its blame does not show. */
const INPUT_ADVANTAGE = 1.5;
/** An input with less blame than this is one among too many for halving to help. */
const LEAST_INPUT_BLAME = 0.15;

/** Where the boundaries of many neurons meet, no box is small enough to decide them. */
const MOST_STALLS = 6;

/** The cell, with all that its survey has shown. */
export function narrowed(cell: Cell, survey: Survey, relaxation: Relaxation): Cell {
  const { lo, hi } = survey.ending === "complete" ? survey.open.hull : cell;
  const dead = survey.deadArms();
  return {
    lo,
    hi,
    neurons: relaxation.neuronBounds().slice(),
    banned: dead.length > 0 ? cell.banned.concat(dead) : cell.banned,
    choices: cell.choices,
    depth: cell.depth,
    undecided: Math.min(cell.undecided, survey.undecided),
    stalls: survey.undecided < cell.undecided ? 0 : cell.stalls + 1,
    miss: survey.open.miss,
  };
}

/** Parts that cover a narrowed cell; or none, if it is better walked. */
export function split(cell: Cell, { open, fork, ending, undecided }: Survey): Cell[] | undefined {
  const { neuron, inputBlame } = open;
  if (ending === "opaque" || open.hasPlateau || undecided <= FEW_NEURONS || !neuron) return undefined;
  let input = 0;
  for (let other = 1; other < inputBlame.length; other++)
    if (inputBlame[other] > inputBlame[input]) input = other;
  const blame = inputBlame[input] / open.count;
  const mayHalve = undecided > FEW_NEURONS_TO_CUT && cell.stalls < MOST_STALLS;
  if (mayHalve && blame >= LEAST_INPUT_BLAME && INPUT_ADVANTAGE * blame >= neuron.blame)
    return splitInput(cell, input);
  const isOnTrunk = !fork || (open.count === 1 && ending === "complete" && neuron.column < fork.columns);
  return isOnTrunk ? splitNeuron(cell, neuron.id) : splitFork(cell, fork.step, fork.arms);
}

function splitInput(cell: Cell, input: number): Cell[] | undefined {
  const middle = middleOf(cell, input);
  if (!(cell.lo[input] < middle && middle < cell.hi[input])) return undefined;
  const depth = cell.depth + 1;
  return [
    { ...cell, depth, hi: cell.hi.with(input, middle) },
    { ...cell, depth, lo: cell.lo.with(input, middle) },
  ];
}

function splitNeuron(cell: Cell, neuron: number): Cell[] {
  return [0, 1].map((side) => ({
    ...cell,
    depth: cell.depth + 1,
    neurons: cell.neurons?.with(2 * neuron + side, 0),
  }));
}

function splitFork(cell: Cell, step: number, arms: number[]): Cell[] {
  return arms
    .filter((arm) => !cell.banned.includes(arm))
    .map((arm) => ({
      ...cell,
      banned: cell.banned.concat(arms.filter((other) => other !== arm)),
      choices: [...cell.choices, { step, arm }],
    }));
}
