export const EXIT = {
  done: 0,
  answerIsNo: 1,
  couldNotRun: 2,
  limitReached: 3,
} as const;

export type ExitCode = (typeof EXIT)[keyof typeof EXIT];
