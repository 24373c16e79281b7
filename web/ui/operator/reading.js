// The fields that say how to read a file, where detection is not enough.

import { el, fill } from "../dom.js";
import { given } from "./parts.js";

const FORMATS = {
  "": "By the file's name", csv: "CSV", tsv: "TSV", xlsx: "Excel workbook", json: "JSON", jsonl: "JSON Lines",
  file: "One record of the whole file", digest: "A digest on each line", sha256sum: "A list from sha256sum",
};
/** Parameter, label and example. */
const TYPED = [
  ["delimiter", "Delimiter", "detected, or such as semicolon"],
  ["header", "Header line", "detected, a number, or none"],
  ["encoding", "Encoding", "detected, or such as windows-1252"],
  ["sheet", "Sheet", "if a workbook has several"],
  ["each", "JSON list", "such as /epcisBody/eventList"],
  ["columns", "Columns", "if it has no header: time,temp_c"],
  ["lines", "Lines", "all, or such as 4-20"],
];
const DOUBTS = { "": "Nothing", headers: "headers", quotes: "quotes", surplus: "surplus" };
/** Parameter and label. A label starts with the option's name, as a refusal gives that. */
const SWITCHES = [
  ["noQuotes", "No quotes: a quote is an ordinary character"],
  ["skipSpaces", "Skip spaces after a delimiter"],
  ["allTables", "All tables: each later header starts a new one"],
  ["noFlags", "No flags: forget how a file of this name was read before"],
];

/** @type {(name: string, choices: Record<string, string>) => HTMLSelectElement} */
const select = (name, choices) => el("select", { name }, Object.entries(choices).map(([value, text]) => el("option", { value }, text)));

/**
 * Draws the fields, and gives a function that reads them as parameters.
 * @param {HTMLElement} place
 */
export function readingFields(place) {
  const controls = [
    { label: "Format", control: select("format", FORMATS) },
    ...TYPED.map(([name, label, placeholder]) => ({ label, control: el("input", { name, placeholder, autocomplete: "off", autocapitalize: "none" }) })),
    { label: "Accept a doubt about", control: select("accept", DOUBTS) },
  ];
  const switches = SWITCHES.map(([name, label]) => ({ label, box: el("input", { type: "checkbox", name }) }));
  const fields = controls.map(({ label, control }) => {
    control.id = `${place.id}-${control.name}`;
    return el("div", { class: "field" }, el("label", { for: control.id }, label), control);
  });
  const choices = switches.map(({ label, box }) => el("label", { class: "choice" }, box, el("span", {}, label)));
  fill(place, el("details", {}, el("summary", {}, "How to read it"), el("div", { class: "grid fields unfolded" }, fields), choices));
  return () => [
    ...given(Object.fromEntries(controls.map(({ control }) => [control.name, control.value]))),
    ...given(Object.fromEntries(switches.map(({ box }) => [box.name, box.checked ? "true" : ""]))),
  ];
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
