import type { JSX } from "preact";

const ZOOM_STEP = 1.6;

interface Props {
  /** For screen readers, such as `the tree`. */
  what: string;
  onZoom(factor: number): void;
  onFit(): void;
}

export function ZoomButtons({ what, onZoom, onFit }: Props): JSX.Element {
  const buttons = [
    { label: `Zoom out of ${what}`, icon: "M3 8H13", run: () => onZoom(1 / ZOOM_STEP) },
    { label: `Zoom into ${what}`, icon: "M3 8H13M8 3V13", run: () => onZoom(ZOOM_STEP) },
    { label: `Fit ${what}`, icon: "M3 6V3H6M10 3H13V6M13 10V13H10M6 13H3V10", run: onFit },
  ];
  return (
    <span class="zoom">
      {buttons.map(({ label, icon, run }) => (
        <button key={label} type="button" title={label} aria-label={label} onClick={run}>
          <svg viewBox="0 0 16 16" aria-hidden="true">
            <path d={icon} />
          </svg>
        </button>
      ))}
    </span>
  );
}
