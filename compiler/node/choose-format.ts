import { formatOfFile, TREE_FORMATS, type TreeFormat } from "../emit/formats.js";
import { PwlError } from "../errors.js";

/** The format that was asked for, or else the one that the file's ending stands for. */
export function chooseFormat(asked: string | undefined, file: string | undefined): TreeFormat {
  const hint = `the formats are ${TREE_FORMATS.join(", ")}`;
  if (asked !== undefined) {
    const format = TREE_FORMATS.find((known) => known === asked.toLowerCase());
    if (!format) throw new PwlError("unknown-format", `"${asked}" is not a format`, hint);
    return format;
  }
  const format = file !== undefined && /[^/\\]\.[a-z]\w*$/i.test(file) ? formatOfFile(file) : "json";
  if (!format)
    throw new PwlError(
      "unknown-format",
      `the ending of ${file} names no format`,
      `${hint}; choose one by name`,
    );
  return format;
}
