import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { decodeText } from "../../grammar/decode.js";
import { pwl, scratch } from "../support/command.js";

const utf16be = (text) => Buffer.from(text, "utf16le").swap16();
const utf32le = (text) =>
  Buffer.from(Uint32Array.from([...text], (character) => character.codePointAt(0)).buffer);

const ENCODINGS = {
  "UTF-8": (text) => Buffer.from(text),
  "UTF-8 with a mark": (text) => Buffer.from(`\ufeff${text}`),
  "UTF-16LE": (text) => Buffer.from(text, "utf16le"),
  "UTF-16LE with a mark": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  "UTF-16BE": utf16be,
  "UTF-16BE with a mark": (text) => utf16be(`\ufeff${text}`),
  "UTF-32LE": utf32le,
  "UTF-32LE with a mark": (text) => utf32le(`\ufeff${text}`),
};

describe("decoding", () => {
  test.each(Object.entries(ENCODINGS))("%s", (_name, encode) => {
    for (const text of ["let θ = 1 // 😀 ≤ 一\n", "// 温度の上限を決める\nlet 温度=1", "a\n"]) {
      expect(decodeText(encode(text))).toBe(text);
    }
  });

  test("Windows-1252, also among UTF-8", () => {
    const comment = Buffer.from("// \x93caf\xe9\x94 \x80\n", "latin1");
    expect(decodeText(Buffer.concat([comment, Buffer.from("θ ≤ 1")]))).toBe("// “café” €\nθ ≤ 1");
  });
});

describe("pwl fmt", () => {
  test("rewrites only what needs it", () => {
    const cwd = scratch({ "a.pwl": "let a=1", "b.pwl": "let b = 2\n" });
    const before = statSync(join(cwd, "b.pwl")).ino;
    expect(pwl(["fmt", "a.pwl", "b.pwl"], { cwd })).toEqual({
      status: 0,
      stdout: "formatted a.pwl\n",
      stderr: "",
    });
    expect(readFileSync(join(cwd, "a.pwl"), "utf8")).toBe("let a = 1\n");
    expect(statSync(join(cwd, "b.pwl")).ino).toBe(before);
    expect(readdirSync(cwd)).toEqual(["a.pwl", "b.pwl"]);
  });

  test("--check changes nothing", () => {
    const cwd = scratch({ "a.pwl": "let a=1", "b.pwl": "\ufefflet b = 2\r\n" });
    expect(pwl(["fmt", "--check", "a.pwl", "b.pwl"], { cwd })).toMatchObject({
      status: 1,
      stdout: "would format a.pwl\n",
    });
    expect(readFileSync(join(cwd, "a.pwl"), "utf8")).toBe("let a=1");
    expect(pwl(["fmt", "--check", "b.pwl"], { cwd }).status).toBe(0);
  });

  test("leaves bad files untouched, and still formats the others", () => {
    const damaged = Buffer.from("\ufefflet a=1 // \ud800", "utf16le");
    const cwd = scratch({ "bad.pwl": "let a=x^2", "damaged.pwl": damaged, "good.pwl": "let a=1" });
    const { status, stderr } = pwl(["fmt", "bad.pwl", "missing.pwl", "damaged.pwl", "good.pwl"], { cwd });
    expect(status).toBe(2);
    for (const words of [
      "bad.pwl:1:8",
      "let a=x^2",
      "missing.pwl: no such file",
      "damaged.pwl: some of its bytes",
    ]) {
      expect(stderr).toContain(words);
    }
    expect(readFileSync(join(cwd, "bad.pwl"), "utf8")).toBe("let a=x^2");
    expect(readFileSync(join(cwd, "damaged.pwl"))).toEqual(damaged);
    expect(readFileSync(join(cwd, "good.pwl"), "utf8")).toBe("let a = 1\n");
  });

  test("keeps each file's encoding, mark and line ending", () => {
    const legacy = (bytes) => (text) =>
      Buffer.concat([Buffer.from(`// ${bytes}\r\n`, "latin1"), Buffer.from(text)]);
    const windows1252 = legacy("\x93caf\xe9\x94\xa0");
    const shiftJis = legacy("\x89\xb7\x93\x78\x81\x42");
    const encoders = [...Object.values(ENCODINGS), windows1252, shiftJis];
    const files = Object.fromEntries(
      encoders.map((encode, i) => [`${i}.pwl`, encode("let θ=1 // 😀\r\nlet b=2")]),
    );
    const cwd = scratch(files);
    expect(pwl(["fmt", ...Object.keys(files)], { cwd }).status).toBe(0);
    encoders.forEach((encode, i) => {
      expect(readFileSync(join(cwd, `${i}.pwl`))).toEqual(encode("let θ = 1 // 😀\r\nlet b = 2\r\n"));
    });
  });
});
