/** The server is a bundle of its own, so that no other command pays for it. */
export async function lspCommand(): Promise<void> {
  await import(new URL("./lsp.js", import.meta.url).href);
}
