// The fields that the visitor needs of each record. A partial record that shows them all leaves no gap.

import { joinNames, nameOfPath, splitNames } from "../../../lib/field-names.js";
import { byId } from "../../dom.js";
import { code, someOf, update } from "../parts.js";
import { visible } from "../text.js";

/** @import { Findings } from "../judge.js" */

const MAX_LISTED = 12;

/** @type {string[]} */
let needed = [];

export const neededNames = () => needed;

/** @param {() => void} checkAgain */
export function onNeedNamed(checkAgain) {
  byId("need").addEventListener("submit", (event) => {
    event.preventDefault();
    needed = splitNames(byId("need-names", HTMLInputElement).value);
    checkAgain();
  });
}

/** @param {Findings | undefined} findings Only a dossier can be complete, so only there is it of use. */
export function offerNeed(findings) {
  /** @type {Set<string>} */
  const paths = new Set();
  for (const { row } of findings?.dossiers.length ? findings.lines : []) for (const { path } of row.fields ?? []) paths.add(path);
  byId("need").hidden = !paths.size;
  update("need-shown", someOf([...paths], MAX_LISTED, (path) => code(visible(joinNames([nameOfPath(path)]), 60))));
}
