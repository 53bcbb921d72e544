/** Lower case, with code in backticks and no full stop. */
export type Wording = [message: string, hint?: string];

/** For each code, what to say given the facts. */
export type Entries = Record<string, (...facts: never[]) => Wording>;

export const didYouMean = (nearest: string | undefined): string | undefined =>
  nearest && `did you mean \`${nearest}\`?`;
