import {
  CompletionTriggerKind,
  type TextDocumentIdentifier,
  type TextDocumentPositionParams,
} from "vscode-languageserver";

import { complete } from "./features/completion.js";
import { definition } from "./features/definition.js";
import { foldingRanges } from "./features/folding.js";
import { formatting } from "./features/formatting.js";
import { hover } from "./features/hover.js";
import { inlayHints } from "./features/inlay-hints.js";
import { quickFixes } from "./features/quick-fixes.js";
import { highlights, references } from "./features/references.js";
import { prepareRename, rename } from "./features/rename.js";
import { semanticTokens } from "./features/semantic-tokens.js";
import { signatureHelp } from "./features/signature-help.js";
import { documentSymbols, workspaceSymbols } from "./features/symbols.js";
import { explaining } from "./request-errors.js";
import type { Session } from "./session.js";
import type { Analysis } from "./workspace/analysis.js";

type Reply<T> = T | undefined | Promise<T>;

/** Joins each request of the protocol to its feature. A document that is not open gets `null`. */
export function serveStandardRequests(session: Session): void {
  const { connection, workspace } = session;

  const inDocument =
    <P extends { textDocument: TextDocumentIdentifier }, T>(
      answer: (analysis: Analysis, params: P) => Reply<T>,
    ) =>
    (params: P): Promise<T | null> =>
      explaining(async () => {
        const analysis = workspace.analysis(params.textDocument.uri);
        return (analysis && (await answer(analysis, params))) ?? null;
      });
  const atCursor = <P extends TextDocumentPositionParams, T>(
    answer: (analysis: Analysis, offset: number, params: P) => Reply<T>,
  ) => inDocument((analysis, params: P) => answer(analysis, analysis.offsetAt(params.position), params));

  connection.onHover(atCursor(hover));
  connection.onSignatureHelp(atCursor(signatureHelp));
  connection.onDocumentHighlight(atCursor(highlights));
  connection.onPrepareRename(atCursor(prepareRename));
  connection.onDefinition(atCursor((analysis, offset) => definition(workspace, analysis, offset)));
  connection.onCompletion(
    atCursor((analysis, offset, { context }) =>
      complete(workspace, analysis, offset, context?.triggerKind === CompletionTriggerKind.TriggerCharacter),
    ),
  );
  connection.onReferences(
    atCursor((analysis, offset, { context }) =>
      references(workspace, analysis, offset, context?.includeDeclaration ?? true),
    ),
  );
  connection.onRenameRequest(
    atCursor((analysis, offset, { newName }) => rename(workspace, analysis, offset, newName)),
  );

  connection.onDocumentSymbol(inDocument(documentSymbols));
  connection.onWorkspaceSymbol(({ query }) => workspaceSymbols(workspace, query));
  connection.onFoldingRanges(inDocument(foldingRanges));
  connection.onDocumentFormatting(inDocument(formatting));
  connection.onCodeAction(inDocument((analysis, { range }) => quickFixes(analysis, range)));
  connection.onCodeLens(
    inDocument((analysis) =>
      session.settings.codeLens ? session.lenses.of(analysis, session.settings) : [],
    ),
  );
  connection.languages.semanticTokens.on(inDocument(semanticTokens));
  connection.languages.inlayHint.on(
    inDocument((analysis, { range }) => (session.settings.inlayHints ? inlayHints(analysis, range) : [])),
  );
}
