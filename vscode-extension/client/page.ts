import { randomBytes } from "node:crypto";
import { Uri, type Webview } from "vscode";

/** The page may load its own script and style sheet, and nothing else from anywhere. */
export function pageHtml(webview: Webview, assets: Uri): string {
  const nonce = randomBytes(16).toString("hex");
  const asset = (name: string): Uri => webview.asWebviewUri(Uri.joinPath(assets, name));
  const policy = `default-src 'none'; script-src 'nonce-${nonce}'; style-src 'nonce-${nonce}'; base-uri 'none'; form-action 'none'`;
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="stylesheet" nonce="${nonce}" href="${asset("preview.css")}">
<title>pwl preview</title>
</head>
<body>
<div id="app"></div>
<script nonce="${nonce}" src="${asset("preview.js")}"></script>
</body>
</html>`;
}
