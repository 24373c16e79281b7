// What a file holds that no record of it does.

import { count } from "../format.js";

/**
 * @typedef {object} LeftOut
 * @property {number} lines
 * @property {string[]} ranges The first runs of those lines, such as "1-3" or "9".
 * @property {string[]} sheets
 * @property {number} comments
 * @property {string} [outside] The JSON list that was read, if the document has more.
 * @property {boolean} takenWhole
 * @property {number | null} openLastLine
 */

const MOST_SHEETS = 10;

/** @param {LeftOut} leftOut */
function linesText({ lines, ranges }) {
  const listed = ranges.map((range) => range.split("-").map(Number)).reduce((sum, [first, last = first]) => sum + last - first + 1, 0);
  return lines === 1 ? `line ${ranges[0]}` : `${count(lines, "line")} (${ranges.join(", ")}${listed < lines ? ", …" : ""})`;
}

/** @param {string[]} sheets */
function sheetsText(sheets) {
  const names = sheets.slice(0, MOST_SHEETS).map((name) => `“${name}”`).join(", ");
  return sheets.length === 1 ? `the sheet ${names}` : `${count(sheets.length, "sheet")} (${names}${sheets.length > MOST_SHEETS ? ", …" : ""})`;
}

/**
 * Sentences to warn with. There are none if the rows hold all of the file.
 * @param {{ leftOut: LeftOut, withFile: boolean }} answer To a preview or an upload.
 */
export function leftOutWarnings({ leftOut, withFile }) {
  const { lines, sheets, comments, outside, takenWhole, openLastLine } = leftOut;
  const parts = [
    lines > 0 && linesText(leftOut),
    sheets.length > 0 && sheetsText(sheets),
    comments > 0 && count(comments, "cell comment"),
    outside !== undefined && `all of the document outside “${outside}”`,
  ].filter(Boolean);
  return [
    parts.length > 0 && `${withFile ? "In no row, and certified only with the whole file" : "Not certified"}: ${parts.join("; ")}.`,
    takenWhole && "The file is taken whole, as one record: it has no rows to find or show.",
    openLastLine && `Line ${openLastLine} has no line end, so it may be half written.`,
  ].filter((sentence) => typeof sentence === "string");
}
