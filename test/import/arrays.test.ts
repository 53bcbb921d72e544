import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { LimitError } from "../../compiler/errors.js";
import { openNpy } from "../../compiler/import/npy.js";
import { Npz } from "../../compiler/import/npz.js";
import { evaluateProgram } from "../../compiler/ir/evaluate.js";
import { errorOf, expectClose, fixture, fixtureBytes, load, loadBytes, readJson } from "./support.js";

function npy(shape, data = new Float64Array()) {
  const header = `{'descr': '<f8', 'fortran_order': False, 'shape': (${shape},), }\n`;
  const start = Buffer.from(`\x93NUMPY\x01\0${String.fromCharCode(header.length)}\0${header}`, "latin1");
  return Buffer.concat([start, new Uint8Array(data.buffer)]);
}

function safetensors(header) {
  const text = Buffer.from(JSON.stringify(header));
  return Buffer.concat([new Uint8Array(BigUint64Array.of(BigInt(text.length)).buffer), text]);
}

test.each(Object.entries(readJson(fixture("arrays/expected.json"))))(
  "%s is read as it was saved",
  (name, expected) => {
    const [file, key] = name.split("#");
    const { shape, data } = load(fixture(`arrays/${file}`), key);
    expect({ shape, data: [...data] }).toEqual(expected);
  },
);

test.each([
  ["stored.npz", /"little_f8", "fortran"/],
  ["tensors.safetensors", /^(?!.*metadata).*"bfloat16"/],
])("a wrong or missing key in %s lists the right ones", (file, keys) => {
  for (const key of ["W", "constructor", undefined]) {
    expect(errorOf(() => load(fixture(`arrays/${file}`), key)).message).toMatch(keys);
  }
});

test("an archive of one array needs no key, and a lone array takes none", () => {
  const array = npy(2, Float64Array.of(1, 2));
  expect([...loadBytes("a.npz", zipSync({ "arr_0.npy": array })).data]).toEqual([1, 2]);
  expect(errorOf(() => loadBytes("a.npy", array, "W")).message).toMatch(/key "W" does not apply/);
});

test("the content decides the format where the ending is wrong", () => {
  expect(loadBytes("weights.onnx", gzipSync(fixtureBytes("arrays/version1.npy"))).shape).toEqual([2, 3, 4]);
  expect(loadBytes("model.bin", fixtureBytes("onnx/gemm.onnx")).kind).toBe("function");
});

test.each([0, 6])("a large entry at compression level %i is read in pieces", (level) => {
  const data = Float64Array.from({ length: 600_000 }, (_, i) => i % 1000);
  const bytes = zipSync({ "big.npy": npy(data.length, data) }, { level });
  let longest = 0;
  const read = (offset, length) => {
    longest = Math.max(longest, length);
    return bytes.subarray(offset, offset + length);
  };
  const pieces = [...openNpy(new Npz({ size: bytes.length, read }).entries.get("big")).pieces()];
  expect(
    Buffer.concat(pieces.map((piece) => Buffer.from(piece.buffer))).equals(Buffer.from(data.buffer)),
  ).toBe(true);
  expect(longest).toBeLessThanOrEqual(2 ** 20);
});

test("one wrong bit in an archive's numbers is noticed", () => {
  const bytes = Buffer.from(fixtureBytes("arrays/stored.npz"));
  bytes[bytes.indexOf("NUMPY") + 130] ^= 1;
  expect(errorOf(() => loadBytes("a.npz", bytes, "little_f8")).message).toMatch(
    /"little_f8": its checksum is wrong/,
  );
});

test.each([
  ["a.npy", npy("1000000, 1000000")],
  ["a.npz", zipSync({ "W.npy": npy("1000000, 1000000") })],
  ["a.safetensors", safetensors({ W: { dtype: "F32", shape: [1e6, 1e6], data_offsets: [0, 4e12] } })],
  ["a.nnet", "1,1000000,1000000,1000000,\n1000000,1000000,\n"],
])("a huge size declared in %s is past a limit", (name, content) => {
  expect(errorOf(() => loadBytes(name, content))).toBeInstanceOf(LimitError);
});

describe("affinitree's layout", () => {
  const clamp = (x, lo, hi) => Math.min(hi, Math.max(lo, x));
  const network = (x, y) =>
    clamp((4 * clamp(x + 2 * y + 0.5, -1, 1) - 8 * clamp(y - 3 * x, -1, 1) + 1) / 6 + 0.5, 0, 1);

  test.each(["spaced", "joined"])("sorts layers by number, with %s names", (spelling) => {
    const { program } = load(fixture(`arrays/network_${spelling}.npz`));
    for (let x = -1; x <= 1; x += 0.125) {
      for (let y = -1; y <= 1; y += 0.125)
        expectClose(evaluateProgram(program, [x, y]), [network(x, y)], 1e-15);
    }
  });

  test("notices a damaged name that would reorder the layers", () => {
    const bytes = Buffer.from(fixtureBytes("arrays/network_spaced.npz"));
    bytes.write("0", bytes.lastIndexOf("11.hard_sigmoid"));
    expect(errorOf(() => loadBytes("a.npz", bytes)).message).toMatch(/damaged/);
  });

  test("gives one array by its key", () => {
    expect([...load(fixture("arrays/network_spaced.npz"), "2.linear.bias").data]).toEqual([0.5, 0]);
  });

  test("notes a module that the exporter left out", () => {
    expect(load(fixture("arrays/network_with_gap.npz")).summary).toEqual([
      "note: the exporter left 1 module of the model out of this file",
      "linear 2 → 2",
      "relu",
      "linear 2 → 1",
    ]);
  });
});

test.each([
  ["leaky.npz", /does not store its slope/],
  ["unknown_layer.npz", /"3.tanh" is no known layer/],
  ["same_number.npz", /same number/],
  ["no_bias.npz", /no linear.bias/],
  ["misfit.npz", /shape \(2, 2\), but the layer before it gives 1 value/],
  ["objects.npy", /pickled.*numpy\.savez/],
  ["complex.npy", /type "<c16"/],
  ["infinite.npy", /holds Infinity/],
  ["inexact.npy", /too large for a double/],
  ["model.pkl", /pickle.*torch\.onnx\.export.*skl2onnx/],
  ["checkpoint.pt", /PyTorch.*torch\.onnx\.export/],
])("%s is refused with its cause", (file, cause) => {
  const { message, hint } = errorOf(() => load(fixture(`refused/${file}`)));
  expect(message).toContain(file);
  expect(`${message} ${hint}`).toMatch(cause);
});

test.each([
  ["a.onnx", "", /empty/],
  ["a.onnx", "version https://git-lfs.github.com/spec/v1\n", /Git LFS pointer/],
  ["a.onnx", "\n\n<!DOCTYPE html>", /web page/],
  ["a.onnx", fixtureBytes("onnx/gemm.onnx").subarray(0, 200), /cut short/],
  ["a.npz", fixtureBytes("arrays/stored.npz").subarray(0, 200), /cut short/],
  ["a.npy", fixtureBytes("arrays/version1.npy").subarray(0, 200), /cut short/],
  ["a.csv", zipSync({ "xl/workbook.xml": new Uint8Array() }), /spreadsheet/],
  ["a.keras", zipSync({ "model.weights.h5": new Uint8Array() }), /Keras/],
  ["a.xyz", "1 2 3", /format is not known/],
])("%s that is something else says what it is (%#)", (name, content, cause) => {
  expect(errorOf(() => loadBytes(name, content)).message).toMatch(cause);
});
