import { escapeXml, printable } from "../../emit/text.js";
import type { Point } from "../data.js";

export type Attributes = Record<string, string | number | undefined>;

/** An element around `content`, which is markup. Attributes that are undefined are left out. */
export function element(name: string, attributes: Attributes, content?: string | string[]): string {
  let text = `<${name}`;
  for (const [key, value] of Object.entries(attributes)) {
    if (value !== undefined)
      text += ` ${key}="${typeof value === "number" ? rounded(value) : escapeXml(value)}"`;
  }
  if (content === undefined) return `${text}/>`;
  return `${text}>${typeof content === "string" ? content : `\n${content.join("\n")}\n`}</${name}>`;
}

/** A hundredth of a pixel is finer than any printer. */
function rounded(value: number): number {
  return Math.round(value * 100) / 100;
}

export function polyline(points: readonly Point[]): string {
  return points.map(([x, y], i) => `${i === 0 ? "M" : "L"}${rounded(x)} ${rounded(y)}`).join("");
}

export function polygon(points: readonly Point[]): string {
  return `${polyline(points)}Z`;
}

export function line(x0: number, y0: number, x1: number, y1: number): string {
  return polyline([
    [x0, y0],
    [x1, y1],
  ]);
}

export const FONT_SIZE = { title: 15, label: 13, small: 12 } as const;

export type Anchor = "start" | "middle" | "end";

/** Text whose middle is at height `y`. Not every renderer knows `dominant-baseline`. */
export function label(
  text: string,
  [x, y]: Point,
  anchor: Anchor,
  size: number,
  more: Attributes = {},
): string {
  const place = { x, y: y + 0.35 * size, "text-anchor": anchor, "font-size": size };
  return element("text", { ...place, ...more }, escapeXml(text));
}

/** Text turned anticlockwise about its middle. */
export function turnedLabel(text: string, [x, y]: Point, degrees: number): string {
  const transform = `rotate(${rounded(-degrees)} ${rounded(x)} ${rounded(y)})`;
  return label(text, [x, y], "middle", FONT_SIZE.label, { transform });
}

/** A generous guess, since the reader's font is not known. */
export function textWidth(text: string, size: number): number {
  let ems = 0;
  for (const character of text) {
    if (/\p{M}/u.test(character)) continue;
    if (character >= "\u2e80" || /[MWmw@…]/.test(character)) ems += 1;
    else if (/[ .,:;'()[\]fijlrt]/.test(character)) ems += 0.34;
    else ems += /\p{Lu}/u.test(character) ? 0.74 : 0.59;
  }
  return ems * size;
}

/** `text`, or as much of it as fits with an ellipsis in the middle: names often differ only at their end. */
export function fitText(text: string, size: number, width: number): string {
  const characters = Array.from(printable(text));
  if (textWidth(text, size) <= width) return characters.join("");
  for (let kept = Math.min(characters.length, width) >> 1; kept > 0; kept--) {
    const short = `${characters.slice(0, kept).join("")}…${characters.slice(-kept).join("")}`;
    if (textWidth(short, size) <= width) return short;
  }
  return "…";
}
