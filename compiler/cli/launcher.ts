#!/usr/bin/env node
import { loadCommand } from "./load-command.js";

// The server is a bundle of its own, so that no other command pays for it.
const startServer = (): Promise<void> => import(new URL("./lsp.js", import.meta.url).href);

await loadCommand(import.meta.url).main(process.argv.slice(2), startServer);
