// Lets the holder of a fields receipt tick some fields, and save a receipt of only those. Nothing is sent anywhere.

import { ReceiptError, receiptText } from "../../lib/index.js";
import { asPartial } from "../../lib/narrow.js";
import { byId, el, fill } from "../dom.js";
import { count, number } from "../format.js";
import { save } from "./keep.js";
import { quoted, update } from "./parts.js";
import { valueOfField } from "./values.js";

/** @import { Field, PartialReceipt, Receipt } from "../../lib/index.js" */

const [form, choices, button] = [byId("narrow"), byId("narrow-choices"), byId("narrow-download", HTMLButtonElement)];
/** @type {{ text: string, widest: PartialReceipt | undefined } | undefined} The receipt on offer. Its ticks outlast a repeated check. */
let offered;

/** @param {Receipt} receipt Nothing, if it is edited or damaged. */
function widestOf(receipt) {
  try {
    return asPartial(receipt);
  } catch (error) {
    if (error instanceof ReceiptError) return undefined;
    throw error;
  }
}

/** @param {Field} field */
function choice(field) {
  const [name, value] = valueOfField(field);
  return el("label", { class: "choice" }, el("input", { type: "checkbox" }), el("span", {}, el("span", { class: "muted" }, quoted(name, 200)), " ", quoted(value, 120)));
}

function tickedFields() {
  const boxes = choices.querySelectorAll("input");
  return offered?.widest?.fields.filter((_, at) => boxes[at].checked) ?? [];
}

function showCount() {
  const [first, ...rest] = tickedFields();
  const total = first?.proof.sizes[0];
  button.disabled = !first;
  update("narrow-count", first ? `It will show ${number(rest.length + 1)} of ${count(total, "field")}.` : "Tick at least one field.");
}

/** @param {Receipt | undefined} receipt The one record that the page shows. */
export function offerNarrowing(receipt) {
  const text = receipt?.kind === "fields" ? receiptText(receipt) : "";
  if (text === offered?.text) return;
  offered = { text, widest: receipt && text ? widestOf(receipt) : undefined };
  const fields = offered.widest?.fields ?? [];
  form.hidden = fields.length < 2;
  byId("narrow-warning").hidden = receipt?.record === undefined;
  fill(choices, fields.map(choice));
  showCount();
}

form.addEventListener("change", showCount);
form.addEventListener("submit", (event) => {
  event.preventDefault();
  const [widest, fields] = [offered?.widest, tickedFields()];
  if (widest && fields.length) save([receiptText({ ...widest, fields })], `receipt-${widest.proof.index.join(".")}-part.json`);
});
