/** Control characters, lone surrogates and the two non-characters, none of which XML can hold. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\u2028\u2029\ufffe\uffff]/gu;

/** A user's text on one line, with nothing that a file format forbids. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, "\ufffd");
}

export function escapeXml(text: string): string {
  return printable(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** Letters, digits and underscores only: `x[0]` is `x_0`, and `θ` is `u3b8`. It may start with a digit. */
export function asciiName(name: string): string {
  const spelled = name.replace(/(?!\w)[\p{L}\p{N}]/gu, (letter) => `u${letter.codePointAt(0)?.toString(16)}`);
  return spelled.replace(/\W+$/, "").replace(/\W+/g, "_") || "f";
}

/** `name`, with underscores added until it is not in `taken`, which it then joins. */
export function claimName(name: string, taken: Set<string>): string {
  let free = name;
  for (let copy = 1; taken.has(free); copy++) free = copy === 1 ? `${name}_` : `${name}_${copy}`;
  taken.add(free);
  return free;
}
