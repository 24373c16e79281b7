// The records that a search finds, a page at a time, and what can be done with them.

import { joinNames, splitNames } from "../../lib/field-names.js";
import { readSearch } from "./conditions.js";
import { byId, el, fill } from "../dom.js";
import { count, number, time } from "../format.js";
import { brief, given, table } from "./parts.js";
import { requireSendable } from "./reading.js";
import { call, tell } from "../service.js";
import { about, download } from "./session.js";
import { createShare, fileNameOf, showsText } from "./shares.js";

/** @import { Search } from "./conditions.js" */
/**
 * @typedef {object} Match
 * @property {string} index
 * @property {string} stream
 * @property {string} standing
 * @property {number} [time]
 * @property {string} [record]
 * @property {string} [digest]
 * @property {string} [unprovedFileName]
 * @property {string} [id]
 * @property {boolean} [fields] It was added field by field.
 */
/** @typedef {{ after: string, before: number }} Start The index that a later page follows, and how many records precede it. */

const PAGE = 25;
/** @type {Record<string, string>} */
const TONES = { anchored: "good", pending: "wait", revoked: "bad" };
const [form, shareForm] = [byId("search", HTMLFormElement), byId("share", HTMLFormElement)];
const [problem, outcome, labelField] = [byId("search-problem"), byId("found-outcome"), byId("share-label", HTMLInputElement)];
const onlyField = byId("only", HTMLInputElement);
/**
 * What is on show, which the buttons act on whatever the form says by now.
 * @type {{ search: Search, starts: Start[], records: Match[], next?: string } | undefined}
 */
let shown;
let pending = new AbortController();
let isTurning = false;
let certifiedSoFar = 0;

function hideFound() {
  pending.abort();
  isTurning = false;
  shown = undefined;
  byId("found").hidden = true;
  for (const id of ["records", "sought"]) fill(byId(id));
  shareForm.reset();
  showShareForm(false);
  tell(problem);
  tell(outcome);
}

export const clearSearch = () => form.reset();

/** @type {(search: Search) => Search} What a link or a dossier gives away: those records, with only the fields that are named. */
const disclosed = (search) => ({ ...search, query: [...search.query, ...given({ only: joinNames(splitNames(onlyField.value)) })] });

const sayWhatIsShown = () => fill(byId("share-shows"), showsText(splitNames(onlyField.value)));

/** @param {boolean} isOpen */
function showShareForm(isOpen) {
  shareForm.hidden = !isOpen;
  sayWhatIsShown();
  byId("share-these").setAttribute("aria-expanded", String(isOpen));
  tell(byId("share-problem"));
}

/**
 * @param {Search} search
 * @param {Start[]} starts
 */
async function turnTo(search, starts, takesFocus = true) {
  pending.abort();
  const { signal } = (pending = new AbortController());
  isTurning = true;
  tell(problem, shown ? "" : "Searching…", "wait");
  try {
    if (search.file) await requireSendable(search.file);
    const after = given({ after: starts.at(-1)?.after ?? "" });
    const [path, request] = about(search.file ? "v1/records/search" : "v1/records", search, ["limit", String(PAGE)], ...after);
    const { records, next } = await call(path, { ...request, signal });
    if (signal.aborted) return;
    shown = { search, starts, records, next };
    tell(problem);
    show(shown);
    if (takesFocus) byId("found-heading").focus();
  } catch (error) {
    if (!signal.aborted) tell(problem, error);
  }
  if (!signal.aborted) isTurning = false;
}

/**
 * Reads the page again when more of the log is certified. A file is not sent again for that.
 * @param {number} certified
 */
export function keepFoundCurrent(certified) {
  if (certified === certifiedSoFar || isTurning) return;
  certifiedSoFar = certified;
  if (shown?.records.some(({ standing }) => standing === "pending") && !shown.search.file) void turnTo(shown.search, shown.starts, false);
}

/** @param {NonNullable<typeof shown>} page */
function show({ search, starts, records, next }) {
  const [before, isPaged] = [starts.at(-1)?.before ?? 0, Boolean(next) || starts.length > 0];
  const isEmpty = !records.length && !isPaged;
  const range = `Records ${number(before + 1)} to ${number(before + records.length)}${next ? ", and more" : ""}`;
  const none = isPaged ? "No more records" : "No record matches";
  fill(byId("found-heading"), !records.length ? none : isPaged ? range : count(records.length, "record"));
  fill(byId("sought"), search.words || "All records", isEmpty && ". Names and values are compared exactly, capitals too.");
  fill(byId("records"), table(["Index", "Stream", "Record", "Standing", "Time", "Link"], [], records.map(row), false));
  byId("download-jsonl").hidden = byId("download-html").hidden = byId("fixed", HTMLInputElement).disabled = isEmpty;
  // A growing link can be printed before its first record.
  byId("growing", HTMLInputElement).checked ||= isEmpty;
  fill(byId("share-these"), isEmpty ? "Share in advance" : "Share these");
  byId("share-these").hidden = !search.words;
  // Names that were typed stay in view and in force: dropping them unseen would disclose every field.
  byId("only-field").hidden = !onlyField.value && !isEmpty && !isPaged && !records.some(({ fields }) => fields);
  byId("pages").hidden = !isPaged;
  byId("previous", HTMLButtonElement).disabled = !starts.length;
  byId("next", HTMLButtonElement).disabled = !next;
  byId("found").hidden = false;
}

/** @param {Match} match */
const row = (match) => [
  el("span", { class: "muted" }, match.index),
  el("bdi", {}, match.stream),
  match.fields ? el("div", { class: "pairs" }, brief(match), el("span", { class: "badge unsure" }, "field by field")) : brief(match),
  el("span", { class: `badge ${TONES[match.standing] ?? "unsure"}` }, match.standing),
  match.time ? time(match.time * 1000) : "",
  match.id && el("a", { href: `r/${match.id}`, target: "_blank", "aria-label": `Open record ${match.index}` }, "Open"),
];

form.addEventListener("submit", (event) => {
  event.preventDefault();
  hideFound();
  void turnTo(readSearch(), []);
});
form.addEventListener("reset", () => {
  onlyField.value = "";
  hideFound();
});
onlyField.addEventListener("input", sayWhatIsShown);
byId("next").addEventListener("click", () => {
  if (!shown?.next) return;
  const { search, starts, records, next } = shown;
  void turnTo(search, [...starts, { after: next, before: (starts.at(-1)?.before ?? 0) + records.length }]);
});
byId("previous").addEventListener("click", () => shown && turnTo(shown.search, shown.starts.slice(0, -1)));
for (const as of ["jsonl", "html"]) {
  byId(`download-${as}`).addEventListener("click", () => shown && download(outcome, fileNameOf(shown.search.words, as), ...about("v1/dossier", disclosed(shown.search), ["as", as])));
}
byId("share-these").addEventListener("click", () => {
  showShareForm(Boolean(shareForm.hidden));
  labelField.value ||= [...(shown?.search.words ?? "")].slice(0, labelField.maxLength).join("");
  labelField.focus();
});
shareForm.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (!shown) return;
  shareForm.inert = true;
  try {
    await createShare(disclosed(shown.search), labelField.value.trim(), byId("growing", HTMLInputElement).checked);
    showShareForm(false);
  } catch (error) {
    tell(byId("share-problem"), error);
  }
  shareForm.inert = false;
});
