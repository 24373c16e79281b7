// The ways in which files reach the page.

import { byId } from "../dom.js";

/** @type {(id: string, take: (files: File[]) => void) => void} */
export function onChosen(id, take) {
  const input = byId(id, HTMLInputElement);
  const takeChosen = () => {
    const files = [...(input.files ?? [])];
    // So that choosing the same file again, once changed, counts.
    input.value = "";
    if (files.length) take(files);
  };
  input.addEventListener("change", takeChosen);
  // On a slow connection the visitor can be quicker than this script.
  takeChosen();
}

/** @param {(files: File[]) => void} take */
export function onDropped(take) {
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.add("dragging");
  });
  addEventListener("dragleave", () => document.body.classList.remove("dragging"));
  addEventListener("drop", (event) => {
    document.body.classList.remove("dragging");
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    take([...event.dataTransfer.files]);
  });
}
