import { parentPort } from "node:worker_threads";
import { jsonOfRun } from "../emit/json.js";
import { TextBuffer } from "../emit/text-buffer.js";
import type { PostedRun } from "./json-threads.js";

const out = new TextBuffer();

parentPort?.on("message", ({ tree, run }: PostedRun) => {
  const text = jsonOfRun(out, tree, run);
  parentPort?.postMessage(text, [text.buffer]);
});
