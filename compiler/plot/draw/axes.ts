import type { Block, Theme } from "./figure.js";
import { element, FONT_SIZE, label, line, turnedLabel } from "./markup.js";
import type { Scale } from "./scale.js";

export const TICK_LENGTH = 4;

/** The frame of a plot that fills `0 … width` by `0 … height`, with ticks and titles. */
export function drawAxes(across: Scale, up: Scale, width: number, height: number, { ink }: Theme): Block {
  const marks: string[] = [];
  const texts: string[] = [];
  for (const { share, text } of across.ticks) {
    marks.push(line(share * width, height, share * width, height + TICK_LENGTH));
    texts.push(label(text, [share * width, height + 14], "middle", FONT_SIZE.small));
  }
  for (const { share, text } of up.ticks) {
    const y = (1 - share) * height;
    marks.push(line(0, y, -TICK_LENGTH, y));
    texts.push(label(text, [-7, y], "end", FONT_SIZE.small));
  }
  const titleX = -up.tickWidth - 20;
  const frame = element("path", {
    d: `M0 0H${width}V${height}H0Z${marks.join("")}`,
    fill: "none",
    stroke: ink,
  });
  const titles = [
    label(across.title, [width / 2, height + 34], "middle", FONT_SIZE.label),
    turnedLabel(up.title, [titleX, height / 2], 90),
  ];
  return {
    parts: [element("g", { class: "axes", "pointer-events": "none" }, [frame, ...texts, ...titles])],
    left: titleX - 8,
    top: -6,
    right: width + across.tickWidth / 2,
    bottom: height + 42,
  };
}

export function drawGrid(across: Scale, up: Scale, width: number, height: number, { grid }: Theme): string {
  const lines = [
    ...across.ticks.map(({ share }) => line(share * width, 0, share * width, height)),
    ...up.ticks.map(({ share }) => line(0, (1 - share) * height, width, (1 - share) * height)),
  ];
  return element("path", {
    class: "grid",
    d: lines.join(""),
    fill: "none",
    stroke: grid,
    "stroke-width": 0.8,
  });
}

export function drawNothing(x: number, y: number): string {
  return label("undefined everywhere in this window", [x, y], "middle", FONT_SIZE.label, {
    "font-style": "italic",
  });
}
