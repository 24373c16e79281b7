// Draws the watched folder on the operator's page.

import { byId, el } from "../dom.js";
import { count, number } from "../format.js";
import { muted, table } from "./parts.js";
import { update } from "./status.js";

/** @import { Child } from "../dom.js" */
/**
 * @typedef {object} Inbox
 * @property {string} folder
 * @property {string | null} problem
 * @property {number} files
 * @property {number} storedRecords
 * @property {number} waitingCount
 * @property {{ path: string, line: number | null }[]} waiting
 * @property {number} setAsideCount
 * @property {{ path: string, cause: string }[]} setAside
 * @property {number} leftAloneCount
 * @property {string[]} leftAlone
 */

const MOST_WAITING = 10;
const MOST_LEFT_ALONE = 5;

/** @param {Inbox} inbox */
function stateOf({ problem, setAsideCount, waitingCount }) {
  if (problem) return ["bad", "The folder is not being read"];
  if (setAsideCount) return ["warn", `${count(setAsideCount, "file")} set aside`];
  return waitingCount ? ["wait", `${count(waitingCount, "file")} waiting`] : ["good", "The folder is read"];
}

/**
 * @param {string[]} columns
 * @param {[string, Child][]} files Each path, with what is said of it.
 * @param {number} total
 */
function list(columns, files, total) {
  const rows = files.map(([path, text]) => [el("bdi", {}, path), text]);
  const drawn = table(columns, [], rows, rows.length < total && `The first ${number(rows.length)} of ${count(total, "file")}`);
  return drawn && el("div", { class: "scroll", role: "group", "aria-label": columns[0], tabindex: 0 }, drawn);
}

/** @param {Inbox} inbox */
function leftAloneIn({ leftAlone, leftAloneCount }) {
  const names = leftAlone.slice(0, MOST_LEFT_ALONE).flatMap((path, place) => [place > 0 && ", ", el("bdi", {}, path)]);
  const what = `Left alone, as temporary, hidden or not a file: ${count(leftAloneCount, "path")} (`;
  return leftAloneCount > 0 && el("p", { class: "muted small" }, what, names, leftAloneCount > MOST_LEFT_ALONE && ", …", ").");
}

/** @param {Inbox | undefined} inbox Undefined if the service watches no folder. */
export function showInbox(inbox) {
  byId("inbox").hidden = !inbox;
  if (!inbox) return update("inbox");
  const { folder, problem, files, storedRecords, setAside, setAsideCount, waiting, waitingCount } = inbox;
  const [tone, heading] = stateOf(inbox);
  const totals = ` holds ${count(files, "file")}. Since the service started it has given ${count(storedRecords, "record")}.`;
  /** @param {number | null} line */
  const why = (line) => (line === null ? "It has changed, and is read once it is at rest." : `Line ${line} has no line end, so it may be half written.`);
  byId("inbox").className = `card ${tone}`;
  update(
    "inbox",
    el("h2", {}, heading),
    el("p", { class: "muted" }, el("bdi", {}, folder), totals),
    problem && el("p", { class: "notice bad" }, problem),
    list(["Set aside", "Cause"], setAside.map(({ path, cause }) => [path, el("bdi", {}, cause)]), setAsideCount),
    setAsideCount > 0 && muted("Such a file stays where it is, and is tried again when it changes."),
    list(["Waiting", "Why"], waiting.slice(0, MOST_WAITING).map(({ path, line }) => [path, why(line)]), waitingCount),
    leftAloneIn(inbox),
  );
}
