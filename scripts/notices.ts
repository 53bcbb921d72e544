import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Metafile } from "esbuild";

export const NOTICES_FILE = "THIRD-PARTY-NOTICES.txt";

const PACKAGE_FOLDER = /^.*node_modules\/(@[^/]+\/)?[^/]+/;
const LEGAL_FILE = /^(licen[cs]e|copying|notice|third.?party.?notice)/i;
const RULE = "=".repeat(80);

/** The licence of each package whose code is in the bundles. Throws if one has none to copy. */
export function noticesOf(metafiles: (Metafile | undefined)[]): string {
  const files = metafiles
    .flatMap((metafile) => Object.values(metafile?.outputs ?? {}))
    .flatMap(({ inputs }) => Object.keys(inputs));
  const folders = new Set(files.flatMap((file) => PACKAGE_FOLDER.exec(file)?.[0] ?? []));
  const notices = [...new Set([...folders].map((folder) => noticeOf(folder, files)))].sort();
  return ["This software includes code from the packages below.\n", ...notices].join("\n");
}

function noticeOf(folder: string, bundled: string[]): string {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const texts = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile() && LEGAL_FILE.test(entry.name))
    .map((entry) => readFileSync(join(folder, entry.name), "utf8").replaceAll("\r\n", "\n").trim());
  if (texts.length === 0) texts.push(...bannersOf(bundled.filter((file) => file.startsWith(`${folder}/`))));
  if (texts.length === 0) throw new Error(`${folder} is bundled, but has no licence file or banner`);
  return `${RULE}\n${name} ${version} (${license})\n${RULE}\n\n${texts.join("\n\n")}\n`;
}

/** Some packages give their notice only as a comment at the top of their code. */
function bannersOf(files: string[]): Set<string> {
  return new Set(
    files.flatMap((file) => /^\/\*!(.*?)\*\//s.exec(readFileSync(file, "utf8"))?.[1].trim() ?? []),
  );
}
