/** What a tree file calls its format, in JSON and in npz. */
export const FORMAT_NAME = "pwl-afftree";

/** The version that is written, and the newest that can be read. */
export const FORMAT_VERSION = 1;
