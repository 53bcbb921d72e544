import { decodeText } from "../../../grammar/decode.js";
import { encodeLike } from "../../../grammar/encode.js";
import { formatText } from "../../../grammar/prettier/format.js";
import { renderDiagnostics } from "../../check/render.js";
import { Source } from "../../check/source.js";
import { PwlError } from "../../errors.js";
import { fileHost } from "../../node/files.js";
import { replaceFile } from "../../node/write-file.js";
import { EXIT, type ExitCode } from "../exit.js";
import { printError } from "../output.js";
import { print, wantsColor } from "../streams.js";

export interface FmtOptions {
  check?: boolean;
}

/** A file that cannot be formatted does not stop the others. The exit code is that of the worst. */
export async function fmt(files: string[], options: FmtOptions): Promise<void> {
  let worst: number = EXIT.done;
  for (const file of files) worst = Math.max(worst, await formatFile(file, options).catch(reportFailure));
  process.exitCode = worst;
}

async function formatFile(file: string, options: FmtOptions): Promise<ExitCode> {
  const source = fileHost.open(file);
  const original = source.read(0, source.size);
  const text = decodeText(original);
  const formatted = await formatText(text);
  if (formatted === undefined) return reportSyntaxErrors(file, text);
  if (formatted === text) return EXIT.done;
  const bytes = encodeLike(original, formatted);
  if (bytes === undefined) {
    const message = `cannot format ${file}: some of its bytes are not text, and would be lost`;
    throw new PwlError("damaged-text", message, "open it in an editor and save it as UTF-8");
  }
  if (!options.check) await replaceFile(file, [bytes]);
  await print(`${options.check ? "would format" : "formatted"} ${file}\n`);
  return options.check ? EXIT.answerIsNo : EXIT.done;
}

function reportSyntaxErrors(file: string, text: string): ExitCode {
  const source = new Source(file, text);
  const diagnostics = source.parsed.diagnostics.map((each) => ({ ...each, ...source.locate(each) }));
  process.stderr.write(renderDiagnostics(diagnostics, { textOf: () => text, color: wantsColor("stderr") }));
  process.stderr.write(`${file} has syntax errors, and was left as it is\n`);
  return EXIT.couldNotRun;
}

function reportFailure(error: unknown): ExitCode {
  if (!(error instanceof PwlError)) throw error;
  printError(error);
  return EXIT.couldNotRun;
}
