// The search form, read as a selection.

import { byId } from "../dom.js";
import { given } from "./parts.js";
import { readingFields } from "./reading.js";

/** @typedef {import("./session.js").Selection & { words: string }} Search */

const DAY_MS = 86_400_000;
const fileField = byId("sought-file", HTMLInputElement);
const reading = readingFields(byId("sought-reading"));

/** @param {string} id */
const typed = (id) => byId(id, HTMLInputElement).value.trim();

/** @param {string} day */
const dayAfter = (day) => day && new Date(Date.parse(day) + DAY_MS).toISOString().slice(0, 10);

/** @returns {Search} */
export function readSearch() {
  const [key, value, file] = [typed("key"), typed("value"), fileField.files?.[0]];
  // A whole KEY=VALUE may be typed as the value, unless another column was named.
  const isWhole = !key || value.startsWith(`${key}=`) || (key === byId("key", HTMLInputElement).defaultValue && /^[^=]+=[^=]/.test(value));
  const first = isWhole || !value ? value : `${key}=${value}`;
  const conditions = [first, ...byId("conditions", HTMLTextAreaElement).value.split("\n")].map((line) => line.trim()).filter(Boolean);
  const named = given({ stream: typed("in-stream"), digest: typed("digest"), sha256: typed("sha256"), index: typed("index") });
  const [since, lastDay] = [typed("first-day"), typed("last-day")];
  const told = [...named, ...given({ from: since, "up to": lastDay, file: file?.name ?? "" })];
  return {
    query: [...conditions.flatMap((where) => given({ where })), ...named, ...given({ since, until: dayAfter(lastDay) }), ...(file ? reading() : [])],
    file,
    words: [...conditions.map((condition) => condition.replace("=", " ")), ...told.map((pair) => pair.join(" "))].join(", "),
  };
}

fileField.addEventListener("change", () => (byId("sought-reading").hidden = !fileField.files?.length));
byId("search").addEventListener("reset", () => (byId("sought-reading").hidden = true));
