import { posix } from "node:path";
import { commands, Uri, window, workspace } from "vscode";
import type { ExportFormat } from "../../lsp/protocol.js";
import { plain, type Server } from "./server.js";

/** Asks which function and where to, then has the server write its tree. */
export async function exportTree(server: Server, uri: Uri, format: ExportFormat): Promise<void> {
  const name = await chooseFunction(server, uri);
  if (name === undefined) return;
  const folder = uri.scheme === "file" ? Uri.joinPath(uri, "..") : workspace.workspaceFolders?.[0]?.uri;
  const target = await window.showSaveDialog({
    title: `Export the tree of ${name}`,
    defaultUri: folder && Uri.joinPath(folder, `${name}.${format}`),
    filters: { [format.toUpperCase()]: [format] },
  });
  if (!target) return;
  const params = { uri: uri.toString(), name, format, target: target.toString() };
  const result = await server.requestWithProgress(`Exporting ${name}`, "pwl/export", params);
  if (!result) return;
  const regions = `${result.regions.toLocaleString("en-US")} region${result.regions === 1 ? "" : "s"}`;
  const message = plain(`Wrote ${posix.basename(target.path)}, with ${regions}.`);
  if (await window.showInformationMessage(message, "Open"))
    await commands.executeCommand("vscode.open", target);
}

async function chooseFunction(server: Server, uri: Uri): Promise<string | undefined> {
  const { names, main } = await server.request("pwl/functions", { uri: uri.toString() });
  if (names.length === 0) {
    window.showErrorMessage("There is nothing to export: this file has no function that is free of errors.");
    return undefined;
  }
  if (names.length === 1 && names[0] === main) return main;
  const items = names
    .toReversed()
    .map((label) => ({ label, description: label === main ? "main function" : "" }));
  return (await window.showQuickPick(items, { placeHolder: "Which function?" }))?.label;
}
