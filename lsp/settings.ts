export interface Settings {
  /** Counting a function's regions, and building a preview's tree, stop here. */
  maxRegions: number;
  /** Seconds for each count, proof and preview. */
  timeout: number;
  codeLens: boolean;
  inlayHints: boolean;
  /** Prove assertions after each edit. */
  verifyOnType: boolean;
}

export const DEFAULT_SETTINGS: Settings = {
  maxRegions: 100_000,
  timeout: 5,
  codeLens: true,
  inlayHints: true,
  verifyOnType: true,
};

/** Whatever is missing or makes no sense keeps its default. */
export function readSettings(given: unknown): Settings {
  const values = (given ?? {}) as Record<string, unknown>;
  const positive = (name: "maxRegions" | "timeout"): number => {
    const value = values[name];
    return typeof value === "number" && value > 0 ? value : DEFAULT_SETTINGS[name];
  };
  return {
    maxRegions: Math.ceil(positive("maxRegions")),
    timeout: positive("timeout"),
    codeLens: values.codeLens !== false,
    inlayHints: values.inlayHints !== false,
    verifyOnType: values.verifyOnType !== false,
  };
}
