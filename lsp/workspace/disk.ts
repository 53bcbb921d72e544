import type { Host } from "../../compiler/host.js";

export interface FolderEntry {
  name: string;
  isFolder: boolean;
  isLink: boolean;
}

/** All that the server knows of files that are not open. */
export interface Disk extends Host {
  /** Nothing, if the folder cannot be read. */
  list(folder: string): Promise<FolderEntry[]>;
  /** Differs whenever the file is written, replaced, made or deleted. */
  stamp(file: string): string;
}
