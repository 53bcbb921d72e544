import { invalid, quote, quoteAll } from "../faults.js";

const caseless = (name: string): string => name.normalize("NFKC").toLowerCase();

/** `Tank Level (m)` and `tank_level` are one name, and so are `x_0` and `x[0]`. */
const bare = (name: string): string =>
  caseless(name)
    .replace(/[([][^\d()[\]][^()[\]]*[)\]]$/, "")
    .replace(/[-\s_.()[\]]/g, "");

/** From strict to loose, so that the inputs `x` and `X` stay apart. */
const SPELLINGS = [(name: string) => name, caseless, bare];

const countedFromOne = (name: string): string =>
  name.replace(/\[(\d+)\]$/, (_, index) => `[${Number(index) + 1}]`);

/** The column of each input, if the header names them all. */
export function columnsByName(header: string[], names: readonly string[]): number[] | undefined {
  if (header.length < names.length) return undefined;
  for (const spell of SPELLINGS) {
    const columns = match(header, names, spell);
    if (columns) return columns;
  }
  return match(header, names.map(countedFromOne), bare);
}

function match(
  header: string[],
  names: readonly string[],
  spell: (name: string) => string,
): number[] | undefined {
  const spelt = header.map(spell);
  const positions = new Map(spelt.map((name, column) => [name, column]));
  const columns = names.map((name) => positions.get(spell(name)) ?? -1);
  const chosen = new Set(columns);
  if (chosen.has(-1) || chosen.size < columns.length) return undefined;
  const twice = spelt.findIndex(
    (name, column) => !chosen.has(column) && chosen.has(positions.get(name) ?? -1),
  );
  if (twice >= 0) throw invalid(`the header names ${quote(header[twice])} twice`);
  return columns;
}

/** A header that names only some inputs may well have the others in another order too. */
export function refusePartialHeader(header: string[], names: readonly string[]): void {
  const present = new Set(header.map(bare));
  const missing = names.filter((name) => !present.has(bare(name)));
  if (missing.length === names.length) return;
  throw invalid(
    `the header has no column for ${quoteAll(missing.length > 0 ? missing : names)}; it has ${quoteAll(header)}`,
    "name every input in the header, or remove the header to take the columns in order",
  );
}
