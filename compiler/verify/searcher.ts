import { narrowed, split } from "./branch.js";
import { type Cell, isBounded, wholeCell } from "./cell.js";
import { CellWalk } from "./cell-walk.js";
import { Circuit } from "./circuit.js";
import { ClaimGoal } from "./claim-goal.js";
import { ExtremeGoal } from "./extreme-goal.js";
import { Flow } from "./flow.js";
import { Frontier } from "./frontier.js";
import type { Goal } from "./goal.js";
import { TooLargeToRelax } from "./memory.js";
import { Relaxation } from "./relaxation.js";
import { Rival } from "./rival.js";
import { rootBoxes } from "./roots.js";
import { Sampler } from "./sample.js";
import { Survey } from "./survey.js";
import type { Task } from "./task.js";

/** Short enough that limits, progress and idle threads never wait long. */
const SLICE_MILLISECONDS = 2;
const MOVES_AT_A_TIME = 64;
/** A long walk may be far from any find, so it samples its cell this often. */
const MOVES_BETWEEN_SAMPLES = 4096;
/** Likewise the search samples the whole domain: a narrow spike gives it nothing to steer by. */
const SURVEYS_BETWEEN_SAMPLES = 4;
const MOST_CELLS_GIVEN = 16;

/** One thread's part in a search: it refutes, splits or walks one cell after another, in short slices. */
export class Searcher {
  readonly goal: Goal;
  private readonly flow: Flow;
  private readonly sampler: Sampler;
  private readonly frontier = new Frontier();
  private roots: Cell[] = [];
  private surveys = 0;
  private circuit?: Circuit;
  private relaxation?: Relaxation;
  private canRelax = true;
  private rival?: Rival;
  private walk?: CellWalk;
  private walking?: { cell: Cell; moves: number; barWasReached: boolean };

  constructor(private readonly task: Task) {
    const { program, objective } = task;
    this.flow = new Flow(task);
    this.sampler = new Sampler(program);
    this.goal = objective
      ? new ExtremeGoal(program, objective.output, objective.sign)
      : new ClaimGoal(task, this.flow);
  }

  /** The cells that it has bounded, and the regions that it has walked. */
  get regions(): number {
    return this.surveys + (this.walk?.regions ?? 0);
  }

  /** The whole task is done, whatever other threads still hold. */
  get isFinished(): boolean {
    return this.goal.isSettled || this.rival?.hasWon === true;
  }

  get isIdle(): boolean {
    return this.isFinished || (!this.walking && this.frontier.size === 0);
  }

  /** Takes on the whole task. */
  begin(): void {
    this.roots = rootBoxes(this.task.program, this.flow).map(wholeCell);
    for (const root of this.roots) this.sample(root);
    this.add(this.roots);
    this.rival = new Rival([...this.roots], () => this.openWalk());
  }

  add(cells: Cell[]): void {
    for (const cell of cells) this.frontier.add(cell);
  }

  /** Gives up some of its work, if it has enough. */
  spare(): Cell[] {
    const cells = this.frontier.spare(MOST_CELLS_GIVEN);
    const other =
      cells.length === 0 && this.walking ? (this.frontier.next() ?? this.walk?.donate()) : undefined;
    return other ? [other] : cells;
  }

  /** @param mostRegions The count at which to stop early. */
  slice(mostRegions = Infinity): void {
    const end = performance.now() + SLICE_MILLISECONDS;
    while (!this.isIdle && this.regions <= mostRegions && performance.now() < end) {
      if (this.walking) this.goOnWalking(this.walking);
      else this.examine(this.frontier.next() as Cell);
    }
  }

  close(): void {
    this.walk?.close();
    this.rival?.close();
    this.relaxation?.memory.recycle();
  }

  private sample(cell: Cell): void {
    for (const input of this.sampler.round(cell)) if (!this.goal.isSettled) this.goal.tryInput(input);
  }

  private examine(cell: Cell): void {
    const survey = this.canRelax && !cell.prefix && isBounded(cell) ? this.survey(cell) : undefined;
    if (survey) this.lookElsewhere(survey);
    if (survey?.isClosed || this.goal.isSettled) return;
    const rest = survey ? narrowed(cell, survey, this.relaxation as Relaxation) : cell;
    const parts = survey && split(rest, survey);
    if (parts) this.add(parts);
    else this.beginWalk(rest);
  }

  private lookElsewhere({ undecided }: Survey): void {
    const round = this.surveys / SURVEYS_BETWEEN_SAMPLES;
    if (Number.isInteger(round) && this.roots.length > 0) this.sample(this.roots[round % this.roots.length]);
    this.rival?.afterSurvey(this.relaxation?.free.length ?? 0, undecided);
  }

  private survey(cell: Cell): Survey | undefined {
    this.surveys++;
    try {
      this.relaxation ??= new Relaxation(this.task.program, this.theCircuit());
      return new Survey(cell, this.task, this.flow, this.relaxation, this.goal);
    } catch (error) {
      this.relaxation = undefined;
      if (!(error instanceof TooLargeToRelax)) throw error;
      this.canRelax = false;
      return undefined;
    }
  }

  private theCircuit(): Circuit {
    this.circuit ??= new Circuit(this.task.program);
    return this.circuit;
  }

  private openWalk(): CellWalk {
    return new CellWalk(this.task.program, this.flow, this.goal, () => this.theCircuit());
  }

  private beginWalk(cell: Cell): void {
    this.walk ??= this.openWalk();
    this.walk.begin(cell);
    this.walking = { cell, moves: 0, barWasReached: this.goal.bar?.isReached ?? false };
  }

  private goOnWalking(walking: NonNullable<Searcher["walking"]>): void {
    const { cell, barWasReached } = walking;
    walking.moves += MOVES_AT_A_TIME;
    if (this.walk?.run(MOVES_AT_A_TIME)) this.walking = undefined;
    else if (walking.moves % MOVES_BETWEEN_SAMPLES === 0) {
      this.sample(cell);
      // A plateau at the bar's height had to be walked only until the bar was reached.
      if (barWasReached || !this.goal.bar?.isReached || cell.prefix || !cell.neurons) return;
      this.frontier.add(cell);
      this.walking = undefined;
    }
  }
}
