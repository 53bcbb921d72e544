import { startsWith } from "./binary/numbers.js";
import { invalid, unsupported } from "./faults.js";

const FROM_TORCH = 'torch.onnx.export(model.eval(), (example_input,), "model.onnx")';
const FROM_SCIKIT = 'open("model.onnx", "wb").write(skl2onnx.to_onnx(model, X[:1]).SerializeToString())';

const pickle = (): Error =>
  unsupported(
    "it is a pickle, which can run any code and is never loaded",
    `export it to ONNX: ${FROM_TORCH}, or for scikit-learn ${FROM_SCIKIT}`,
  );

const checkpoint = (): Error =>
  unsupported(
    "it is a PyTorch file, which is a pickle and is never loaded",
    `export it to ONNX: ${FROM_TORCH}`,
  );

const keras = (): Error =>
  unsupported("it is a Keras or HDF5 file", 'export it to ONNX: model.export("model.onnx", format="onnx")');

const spreadsheet = (): Error => unsupported("it is a spreadsheet", "save the sheet as CSV");

/** Refuses, by its first bytes, a file that people often bring in place of a model. */
export function refuseForeignContent(head: Uint8Array): void {
  if (head.length === 0) throw invalid("the file is empty");
  if (head[0] === 0x80 && head[1] >= 2 && head[1] <= 5) throw pickle();
  if (startsWith(head, "\x89HDF")) throw keras();
  if (startsWith(head, "\xd0\xcf\x11\xe0")) throw spreadsheet();
  const text = new TextDecoder().decode(head);
  if (text.startsWith("version https://git-lfs")) {
    throw invalid("it is a Git LFS pointer, not the file itself", "run git lfs pull");
  }
  if (/^\s*<(!doctype html|html)/i.test(text)) throw invalid("it is a web page", "download the raw file");
}

export function refuseForeignArchive(names: string[]): void {
  if (names.some((name) => /(^|\/)(data\.pkl|archive_format)$/.test(name))) throw checkpoint();
  if (names.includes("model.weights.h5")) throw keras();
  if (names.includes("xl/workbook.xml") || names.includes("content.xml")) throw spreadsheet();
}

export function refuseForeignEnding(ending: string): void {
  if (/^(pt2?|pth|ckpt)$/.test(ending)) throw checkpoint();
  if (/^(pkl|pickle|joblib)$/.test(ending)) throw pickle();
  if (/^(h5|hdf5|keras)$/.test(ending)) throw keras();
}
