import { type OutputChannel, type Uri, window, workspace } from "vscode";
import type { Verification } from "../../lsp/protocol.js";
import { plain, type Server } from "./server.js";

type Results = Verification["results"];

/** Proves one assertion or all. The verdicts also show in the text, as lenses and diagnostics. */
export async function verify(
  server: Server,
  log: OutputChannel,
  uri: Uri,
  assertion?: number,
): Promise<void> {
  const found = await server.requestWithProgress("Verifying", "pwl/verify", {
    uri: uri.toString(),
    assertion,
  });
  if (!found) return;
  const { results } = found;
  if (results.length === 0) return void window.showInformationMessage("This file has no assertions.");
  const file = workspace.asRelativePath(uri);
  log.replace(
    results.map((result) => `${file}:${result.line}: ${sentencesOf(result).join("\n  ")}\n`).join(""),
  );
  const allHold = results.every(({ verdict }) => verdict === "holds");
  const tell = allHold ? window.showInformationMessage : window.showWarningMessage;
  if (await tell(plain(`${summaryOf(results)}.`), "Details")) log.show(true);
}

function sentencesOf(result: Results[number]): string[] {
  const name = `"${result.name}"`;
  if (result.verdict === "holds") return [`${name} holds`];
  if (result.verdict === "unknown") return [`${name} is not settled: ${result.reason}`];
  const { input, details } = result.counterexample;
  return [`${name} is violated${input && ` at ${input}`}`, ...details];
}

function summaryOf(results: Results): string {
  if (results.length === 1) return sentencesOf(results[0])[0];
  const count = (wanted: string): number => results.filter(({ verdict }) => verdict === wanted).length;
  if (count("holds") === results.length) return `All ${results.length} assertions hold`;
  const parts = [`${count("holds")} proved`, `${count("violated")} violated`, `${count("unknown")} unknown`];
  return `Of ${results.length} assertions: ${parts.filter((part) => !part.startsWith("0 ")).join(", ")}`;
}
