import {
  CodeActionKind,
  type Connection,
  type ServerCapabilities,
  TextDocumentSyncKind,
  TextDocuments,
} from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import manifest from "../package.json" with { type: "json" };
import { serveCustomRequests } from "./custom-requests.js";
import { TOKEN_LEGEND } from "./features/semantic-tokens.js";
import { type ServerHost, Session } from "./session.js";
import { serveStandardRequests } from "./standard-requests.js";
import { fileOf, isOnDisk } from "./workspace/uris.js";

const CAPABILITIES: ServerCapabilities = {
  textDocumentSync: TextDocumentSyncKind.Incremental,
  hoverProvider: true,
  completionProvider: { triggerCharacters: ['"', "/"] },
  signatureHelpProvider: { triggerCharacters: ["(", ","] },
  definitionProvider: true,
  referencesProvider: true,
  documentHighlightProvider: true,
  renameProvider: { prepareProvider: true },
  documentSymbolProvider: true,
  workspaceSymbolProvider: true,
  foldingRangeProvider: true,
  semanticTokensProvider: { legend: TOKEN_LEGEND, full: true },
  documentFormattingProvider: true,
  codeActionProvider: { codeActionKinds: [CodeActionKind.QuickFix] },
  inlayHintProvider: true,
  codeLensProvider: { resolveProvider: false },
  workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
};

export function startServer(connection: Connection, host: ServerHost): void {
  const session = new Session(connection, host);
  followLifecycle(session);
  followDocuments(session);
  serveStandardRequests(session);
  serveCustomRequests(session);
  connection.listen();
}

const foldersOf = (folders: { uri: string }[]): string[] =>
  folders.map(({ uri }) => fileOf(uri)).filter(isOnDisk);

function followLifecycle(session: Session): void {
  const { connection, workspace } = session;
  const pullSettings = (): Promise<void> =>
    connection.workspace.getConfiguration("pwl").then(
      (settings) => settings && session.configure(settings),
      (error) => connection.console.warn(`cannot read the settings: ${error}`),
    );

  connection.onInitialize(({ capabilities, workspaceFolders, rootUri, initializationOptions }) => {
    session.client = capabilities;
    session.configure(initializationOptions);
    workspace.folders = foldersOf(workspaceFolders ?? (rootUri ? [{ uri: rootUri }] : []));
    return { capabilities: CAPABILITIES, serverInfo: { name: "pwl", version: manifest.version } };
  });
  connection.onInitialized(() => {
    if (session.client.workspace?.configuration) pullSettings();
    if (!session.client.workspace?.workspaceFolders) return;
    connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
      const gone = foldersOf(removed);
      workspace.folders = workspace.folders
        .filter((folder) => !gone.includes(folder))
        .concat(foldersOf(added));
      workspace.invalidateAll();
    });
  });
  connection.onDidChangeConfiguration(({ settings }) => {
    if (settings?.pwl) session.configure(settings.pwl);
    else if (session.client.workspace?.configuration) pullSettings();
  });
  connection.onShutdown(() => session.shutDown());
}

function followDocuments(session: Session): void {
  const { connection, workspace } = session;
  const documents = new TextDocuments(TextDocument);
  documents.onDidChangeContent(({ document }) => workspace.update(document));
  documents.onDidClose(({ document }) => session.close(document.uri));
  documents.listen(connection);
  connection.onDidChangeWatchedFiles(() => workspace.noticeDiskChanges());
}
