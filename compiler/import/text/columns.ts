import { invalid, quote, quoteAll } from "../faults.js";

const caseless = (name: string): string => name.normalize("NFKC").toLowerCase();

/** From strict to loose, so that inputs `x` and `X` stay apart and `x_0` still finds `x[0]`. */
const SPELLINGS = [
  (name: string) => name,
  caseless,
  (name: string) => caseless(name).replace(/[\s_[\]]/g, ""),
];

/** The column of each input, if the header names them all. */
export function columnsByName(header: string[], names: readonly string[]): number[] | undefined {
  if (header.length < names.length) return undefined;
  for (const spell of SPELLINGS) {
    const spelt = header.map(spell);
    const positions = new Map(spelt.map((name, column) => [name, column]));
    const columns = names.map((name) => positions.get(spell(name)) ?? -1);
    if (columns.includes(-1) || new Set(columns).size < columns.length) continue;
    const chosen = new Set(columns);
    const twice = spelt.findIndex(
      (name, column) => !chosen.has(column) && chosen.has(positions.get(name) ?? -1),
    );
    if (twice >= 0) throw invalid(`the header names ${quote(header[twice])} twice`);
    return columns;
  }
  return undefined;
}

/** A header that names only some inputs may well have the others in another order too. */
export function refusePartialHeader(header: string[], names: readonly string[]): void {
  const present = new Set(header.map(caseless));
  const missing = names.filter((name) => !present.has(caseless(name)));
  if (missing.length === names.length) return;
  throw invalid(
    `the header has no column for ${quoteAll(missing.length > 0 ? missing : names)}; it has ${quoteAll(header)}`,
    "name every input in the header, or remove the header to take the columns in order",
  );
}
