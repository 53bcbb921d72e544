import type { ByteSource, Host } from "../host.js";
import { isAffinitreeNetwork, readAffinitreeNetwork } from "./affinitree.js";
import { streamOf } from "./binary/chunks.js";
import { GZIP_MAGIC, gunzip } from "./binary/gzip.js";
import { startsWith } from "./binary/numbers.js";
import { namingFile } from "./faults.js";
import type { Loaded } from "./loaded.js";
import { NPY_MAGIC, openNpy, readNpy } from "./npy.js";
import { Npz } from "./npz.js";
import { readOnnx } from "./onnx/read.js";

export type { Loaded, LoadedFunction, LoadedTensor } from "./loaded.js";

/**
 * Reads a model or an array. Throws a `PwlError` whose one line names the file and the cause.
 *
 * @param key The ONNX tensor to stop at, `raw` for the bare layers of a .nnet file, or an array's key.
 */
export function loadFile(host: Host, file: string, key?: string): Loaded {
  const opened = host.open(file);
  return namingFile(file, () => {
    const source = startsWith(opened.read(0, 3), GZIP_MAGIC) ? gunzip(opened) : opened;
    const head = source.read(0, 8);
    if (startsWith(head, "PK")) return readArchive(source, key);
    if (startsWith(head, NPY_MAGIC)) return readNpy(openNpy(streamOf(source)));
    return readOnnx(source.read(0, source.size), (path) => host.open(host.resolve(file, path)), key);
  });
}

function readArchive(source: ByteSource, key?: string): Loaded {
  const npz = new Npz(source);
  return key === undefined && isAffinitreeNetwork(npz) ? readAffinitreeNetwork(npz) : npz.read(key);
}
