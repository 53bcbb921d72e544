export function vectorText(values: readonly number[]): string {
  return `[${values.join(", ")}]`;
}

/** `name = value` for each variable, with the components `x[0]`, `x[1]`, … of one vector together. */
export function assignments(names: readonly string[], values: readonly number[]): string[] {
  const variables: { name: string; values: number[]; isVector: boolean }[] = [];
  for (const [index, fullName] of names.entries()) {
    const name = fullName.replace(/\[[\d, ]+\]$/, "");
    const last = variables.at(-1);
    if (last?.isVector && last.name === name) last.values.push(values[index]);
    else variables.push({ name, values: [values[index]], isVector: name !== fullName });
  }
  return variables.map(
    ({ name, values, isVector }) => `${name} = ${isVector ? vectorText(values) : values[0]}`,
  );
}
