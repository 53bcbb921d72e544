import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";

const DATA = resolve(process.env.PWL_DATA ?? "../shared/data");

/** The public networks are not part of the repository; docs/performance.md says where they come from. */
export const hasData: boolean = existsSync(DATA);

export const NO_DATA = `no public networks at ${DATA}; set PWL_DATA to their folder`;

export function dataPath(...parts: string[]): string {
  return join(DATA, ...parts);
}

export interface CountedNetwork {
  model: string;
  /** As `--box` takes it; empty for all inputs. */
  box: string;
  regions: number;
  domain: string;
}

/** The rows of regions.csv. */
export function countedNetworks(): CountedNetwork[] {
  const lines = readFileSync(dataPath("regions.csv"), "utf8").trim().split(/\r?\n/).slice(1);
  return lines.map((line) => {
    const [model, box, regions, , domain] = line.split(/,(?=(?:[^"]*"[^"]*")*[^"]*$)/);
    return { model, box: box.replaceAll('"', ""), regions: Number(regions), domain: domain || box };
  });
}

export function boxOption(box: string): string[] {
  return box ? [`--box=${box}`] : [];
}

/** ACAS Xu 4_6 over the box of property 2, which has over a million regions. */
export const LARGE_JOB: { model: string; box: string } = {
  model: dataPath("acasxu", "ACASXU_run2a_4_6_batch_2000.onnx"),
  box: "--box=0.6:0.679857769,-0.5:0.5,-0.5:0.5,0.45:0.5,-0.5:-0.45",
};
