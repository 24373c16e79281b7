// Adding a file: what is added is always what was previewed.

import { byId, el, fill } from "../dom.js";
import { count, number } from "../format.js";
import { brief, given, table } from "./parts.js";
import { readingFields, requireSendable } from "./reading.js";
import { call, tell } from "../service.js";
import { about } from "./session.js";

/** @typedef {import("./session.js").Selection & { file: File }} Upload */
/**
 * @typedef {object} Preview
 * @property {Record<string, string>} detected
 * @property {string[]} notes They also say what is left out.
 * @property {number} total
 * @property {number} streams
 * @property {{ line: number, stream: string, record: string | null, digest: string }[]} records
 */

const TYPING_PAUSE_MS = 400;
const [form, fileField] = [byId("upload", HTMLFormElement), byId("file", HTMLInputElement)];
const [streamField, columnField] = [byId("to-stream", HTMLInputElement), byId("stream-column", HTMLInputElement)];
const [shown, problem, outcome] = [byId("preview"), byId("upload-problem"), byId("upload-outcome")];
const reading = readingFields(byId("upload-reading"));
let timer = 0;
let pending = new AbortController();

/** @param {string} note */
const noteText = (note) => `Note: ${note}.`;

/** @param {string} id */
const ticked = (id) => (byId(id, HTMLInputElement).checked ? "true" : "");

function dropPreview() {
  clearTimeout(timer);
  pending.abort();
  fill(shown).hidden = true;
  tell(problem);
  tell(outcome);
  byId("upload-options").hidden = !fileField.files?.length;
  streamField.disabled = columnField.value !== "";
}

export function clearUpload() {
  form.reset();
  dropPreview();
}

async function preview() {
  const file = fileField.files?.[0];
  if (!file) return;
  const destination = given({ stream: streamField.disabled ? "" : streamField.value, streamColumn: columnField.value, fields: ticked("by-field"), withFile: ticked("with-file") });
  const upload = { file, query: [...destination, ...reading()] };
  const { signal } = (pending = new AbortController());
  tell(outcome, `Reading ${file.name}…`, "wait");
  try {
    await requireSendable(file);
    const [path, request] = about("v1/files/preview", upload);
    const answer = await call(path, { ...request, signal });
    if (!signal.aborted) show(answer, upload);
  } catch (error) {
    if (!signal.aborted) tell(problem, error);
  }
  if (!signal.aborted) tell(outcome);
}

/**
 * @param {Preview} preview
 * @param {Upload} upload
 */
function show({ detected, notes, total, streams, records }, upload) {
  const facts = Object.entries(detected).map(([name, value]) => el("div", {}, el("dt", {}, name), el("dd", {}, value)));
  const unprovedFileName = detected.format === "file" ? upload.file.name : undefined;
  const rows = records.map((row) => [row.line, el("bdi", {}, row.stream), brief({ ...row, unprovedFileName })]);
  const button = el("button", { type: "button", class: "primary" }, `Add ${count(total, "record")}`);
  button.addEventListener("click", () => add(upload));
  fill(
    shown,
    el("h3", {}, total ? `Preview: ${count(total, "record")} in ${count(streams, "stream")}` : "This file holds no records"),
    el("dl", { class: "facts" }, facts),
    notes.map((note) => el("p", { class: "notice warn" }, noteText(note))),
    el("div", { class: "records" }, table(["Line", "Stream", "Record"], [], rows, false)),
    rows.length < total && el("p", { class: "muted small" }, `And ${number(total - rows.length)} more.`),
    total > 0 && el("div", { class: "row" }, button, el("p", { class: "muted small" }, "Rows that a file of this name gave before are skipped.")),
  ).hidden = false;
}

/** @param {Upload} upload */
async function add(upload) {
  form.inert = true;
  tell(problem);
  tell(outcome, `Adding ${upload.file.name}…`, "wait");
  try {
    await requireSendable(upload.file);
    const { added, skipped, skippedPlain, forgotten, revoked, notes } = await call(...about("v1/files", upload));
    clearUpload();
    const parts = [
      `Added ${count(added, "record")} from ${upload.file.name}`,
      skipped && `${number(skipped)} given before`,
      forgotten && `${number(forgotten)} left out as forgotten`,
      revoked && `${number(revoked)} left out as revoked`,
    ];
    const plain = skippedPlain && `${number(skippedPlain)} of those given before ${skippedPlain === 1 ? "stays" : "stay"} as first added, and can only be shown whole.`;
    const warnings = [plain, ...notes.map(noteText)].filter(Boolean);
    tell(outcome, [`${parts.filter(Boolean).join("; ")}.`, ...warnings].join(" "), warnings.length ? "warn" : "good");
  } catch (error) {
    tell(outcome);
    tell(problem, error);
  }
  form.inert = false;
  byId("upload-heading").focus();
}

form.addEventListener("input", ({ target }) => {
  dropPreview();
  timer = window.setTimeout(preview, target === fileField ? 0 : TYPING_PAUSE_MS);
});
form.addEventListener("submit", (event) => event.preventDefault());
