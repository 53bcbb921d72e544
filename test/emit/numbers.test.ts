import { expect, test } from "vitest";
import { TextBuffer } from "../../compiler/emit/text-buffer.js";
import { seeded } from "../support/random.js";

function misspelt(values) {
  const out = new TextBuffer();
  for (const value of values) {
    out.number(value);
    out.text(" ");
  }
  const words = new TextDecoder().decode(out.take()).split(" ");
  return values
    .flatMap((value, index) => (words[index] === String(value) ? [] : [[value, words[index]]]))
    .slice(0, 5);
}

test("random bit patterns are written as String writes them", () => {
  const random = seeded(1);
  const words = Uint32Array.from({ length: 600_000 }, () => random.next() * 2 ** 32);
  expect(misspelt([...new Float64Array(words.buffer)].filter(Number.isFinite))).toEqual([]);
});

test("so are powers of two and ten with their neighbours, and short decimals", () => {
  const random = seeded(2);
  const round = [0, Number.MAX_VALUE];
  for (let exponent = -1074; exponent < 1024; exponent++) round.push(2 ** exponent, 3 * 2 ** (exponent - 1));
  for (let exponent = -323; exponent < 309; exponent++) round.push(Number(`1e${exponent}`));
  for (let count = 1; count < 1000; count++) round.push(count, count * Number.MIN_VALUE);
  for (let count = 0; count < 50_000; count++) {
    round.push(Number(`${random.integer(1, 10 ** random.integer(1, 9))}e${random.integer(-30, 25)}`));
  }
  const bits = new BigInt64Array(Float64Array.from(round).buffer);
  const near = [-1n, 0n, 1n].flatMap((step) => [...new Float64Array(bits.map((word) => word + step).buffer)]);
  expect(misspelt(near.filter(Number.isFinite).flatMap((value) => [value, -value]))).toEqual([]);
});
