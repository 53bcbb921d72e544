import { select } from "d3-selection";
import { type D3ZoomEvent, zoom, zoomIdentity, zoomTransform } from "d3-zoom";
import type { Bounds } from "./tree-layout.js";

const MARGIN = 12;
const SCALES: [number, number] = [0.02, 4];
/** Text smaller than this share of its size is hard to read. */
const READABLE = 0.75;

/** Pans and zooms the content of an SVG, by mouse, by touch or on request. */
export class Camera {
  /** The user has moved it, so it should stay where it is when the picture changes. */
  isHeld = false;
  private readonly behaviour = zoom<SVGSVGElement, unknown>().scaleExtent(SCALES).clickDistance(3);

  constructor(
    private readonly svg: SVGSVGElement,
    content: SVGGElement,
  ) {
    this.behaviour.on("zoom", ({ transform, sourceEvent }: D3ZoomEvent<SVGSVGElement, unknown>) => {
      content.setAttribute("transform", transform.toString());
      if (sourceEvent) this.isHeld = true;
    });
    select(svg).call(this.behaviour).on("dblclick.zoom", null);
  }

  /** How much content can be read at once, in its own units. */
  get room(): [width: number, height: number] {
    const { width, height } = this.svg.getBoundingClientRect();
    return [(width - 2 * MARGIN) / READABLE, (height - 2 * MARGIN) / READABLE];
  }

  zoomBy(factor: number): void {
    this.isHeld = true;
    this.behaviour.scaleBy(select(this.svg), factor);
  }

  /** In the content's units. */
  panBy(x: number, y: number): void {
    this.behaviour.translateBy(select(this.svg), x, y);
  }

  /** Shows all of `whole`. If that would be too small to read and there is a `focus`, shows what is near it. */
  frame(whole: Bounds, focus?: Bounds): void {
    const { width, height } = this.svg.getBoundingClientRect();
    if (width <= 2 * MARGIN || height <= 2 * MARGIN || whole.left > whole.right) return;
    const fitting = Math.min(
      1,
      (width - 2 * MARGIN) / (whole.right - whole.left),
      (height - 2 * MARGIN) / (whole.bottom - whole.top),
    );
    const scale = Math.max(fitting, focus ? READABLE : SCALES[0]);
    const near = focus ?? whole;
    const x = offset(width, scale * whole.left, scale * whole.right, (scale * (near.left + near.right)) / 2);
    const y = offset(height, scale * whole.top, scale * whole.bottom, (scale * (near.top + near.bottom)) / 2);
    this.isHeld = false;
    this.behaviour.transform(select(this.svg), zoomIdentity.translate(x, y).scale(scale));
  }

  sees({ left, top, right, bottom }: Bounds): boolean {
    const { width, height } = this.svg.getBoundingClientRect();
    const view = zoomTransform(this.svg);
    return (
      view.applyX(left) >= 0 &&
      view.applyX(right) <= width &&
      view.applyY(top) >= 0 &&
      view.applyY(bottom) <= height
    );
  }
}

/** Centres `from … to` in a space, or, if it is too long, centres `focus` as far as that leaves no gap. */
function offset(space: number, from: number, to: number, focus: number): number {
  if (to - from <= space - 2 * MARGIN) return (space - from - to) / 2;
  return Math.min(Math.max(space / 2 - focus, space - MARGIN - to), MARGIN - from);
}
