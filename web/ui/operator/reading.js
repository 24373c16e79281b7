// The fields that say how to read a file, where detection is not enough.

import { el, fill } from "../dom.js";
import { given } from "./parts.js";

const FORMATS = { "": "By the file's name", csv: "CSV", tsv: "TSV", xlsx: "Excel workbook", json: "JSON", jsonl: "JSON Lines", file: "One record of the whole file", digest: "A digest on each line" };
/** Parameter, label and example. */
const TYPED = [
  ["delimiter", "Delimiter", "detected, or such as semicolon"],
  ["header", "Header line", "detected, a number, or none"],
  ["encoding", "Encoding", "detected, or such as windows-1252"],
  ["sheet", "Sheet", "if a workbook has several"],
  ["each", "JSON list", "such as /epcisBody/eventList"],
];

/**
 * Draws the fields, and gives a function that reads them as parameters.
 * @param {HTMLElement} place
 */
export function readingFields(place) {
  const formats = Object.entries(FORMATS).map(([value, text]) => el("option", { value }, text));
  const controls = [
    { label: "Format", control: el("select", { name: "format" }, formats) },
    ...TYPED.map(([name, label, placeholder]) => ({ label, control: el("input", { name, placeholder, autocomplete: "off", autocapitalize: "none" }) })),
  ];
  const fields = controls.map(({ label, control }) => {
    control.id = `${place.id}-${control.name}`;
    return el("div", { class: "field" }, el("label", { for: control.id }, label), control);
  });
  fill(place, el("details", {}, el("summary", {}, "How to read it"), el("div", { class: "grid fields unfolded" }, fields)));
  return () => given(Object.fromEntries(controls.map(({ control }) => [control.name, control.value])));
}

const MAX_FILE_MIB = 256;

/**
 * Throws for a file that the service would refuse, or that changed since it was chosen. Sending either looks like an outage.
 * @param {File} file
 */
export async function requireSendable(file) {
  if (file.size > MAX_FILE_MIB * 2 ** 20) throw new Error(`${file.name} is over ${MAX_FILE_MIB} MiB; use the command line for it.`);
  await file.slice(0, 1).arrayBuffer().catch(() => Promise.reject(new Error(`${file.name} has changed or cannot be read; choose it again.`)));
}
