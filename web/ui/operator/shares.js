// Share links: the list of them, and one as a tag to print.

import { byId, el, fill } from "../dom.js";
import { count, time } from "../format.js";
import { call, send, tell, warnIfLocal } from "../service.js";
import { about, ask, download, token } from "./session.js";

/** @typedef {{ id: string, url: string, label?: string | null, selects: string, growing: boolean, only?: string[], records: number, created: number }} Share */

const [list, outcome] = [byId("shares"), byId("shares-outcome")];
const [tag, tagOutcome, tagLink] = [byId("tag", HTMLDialogElement), byId("tag-outcome"), byId("tag-link", HTMLAnchorElement)];

/** @param {Share} share */
const nameOf = ({ label }) => label || "Records";

/** @param {string[] | undefined} only The fields that a link is limited to. */
export const showsText = (only) => (only?.length ? `It shows only ${only.join(", ")}.` : "It shows every field of each record.");

/**
 * @param {string} words
 * @param {string} extension
 */
export const fileNameOf = (words, extension) => `${words.match(/[\p{L}\p{N}]+/gu)?.join("-").slice(0, 60) ?? "dossier"}.${extension}`;

export function clearShares() {
  tag.close();
  fill(list);
  tell(outcome);
}

export async function loadShares() {
  try {
    /** @type {Share[]} */
    const shares = await ask("v1/shares");
    const none = el("li", { class: "muted" }, el("p", {}, "None yet. Find records, and press “Share these” to get a link and its QR code."));
    if (token.get()) fill(list, shares.length ? shares.map(item) : none);
  } catch (error) {
    tell(outcome, error);
  }
}

/**
 * @param {import("./session.js").Selection} selection
 * @param {string} label
 * @param {boolean} isGrowing
 */
export async function createShare(selection, label, isGrowing) {
  const [path, request] = about("v1/shares", selection, ["label", label], ["growing", String(isGrowing)]);
  showTag(await call(path, { ...request, method: "POST" }));
  tell(outcome);
  await loadShares();
}

/** @param {Share} share */
function item(share) {
  const { selects, growing, only, records, created } = share;
  /** @type {(text: string, act: (share: Share) => unknown) => HTMLElement} */
  const button = (text, act) => {
    const made = el("button", { type: "button", "aria-label": `${text}: ${nameOf(share)}` }, text);
    made.addEventListener("click", () => act(share));
    return made;
  };
  const badge = el("span", { class: `badge ${growing ? "wait" : "unsure"}` }, growing ? "growing" : "fixed");
  const facts = el("p", { class: "muted small" }, el("bdi", {}, selects), only && [" · only ", el("bdi", {}, only.join(", "))], ` · ${count(records, "record")} when made, ${time(created * 1000)}`);
  return el(
    "li",
    {},
    el("div", {}, el("div", { class: "row" }, el("h3", {}, el("bdi", {}, nameOf(share))), badge), facts),
    el("div", { class: "row" }, button("QR code", showTag), button("Withdraw", withdraw)),
  );
}

/** @param {Share} share */
function showTag(share) {
  fill(byId("tag-title"), nameOf(share));
  fill(byId("tag-shows"), showsText(share.only));
  fill(tagLink, share.url).href = share.url;
  byId("tag-qr", HTMLImageElement).src = `v1/shares/${share.id}/qr.svg`;
  byId("tag-download").onclick = () => download(tagOutcome, fileNameOf(nameOf(share), "jsonl"), `v1/shares/${share.id}/dossier`, { isLong: true });
  warnIfLocal(tagOutcome, share.url);
  tag.showModal();
}

/** @param {Share} share */
async function withdraw(share) {
  if (!confirm(`Withdraw “${nameOf(share)}”? Its link and printed codes stop working for good. Dossiers that were saved stay valid.`)) return;
  try {
    await send(`v1/shares/${share.id}`, { method: "DELETE", token: token.get() });
    tell(outcome, `Withdrew “${nameOf(share)}”.`, "good");
  } catch (error) {
    tell(outcome, error);
  }
  await loadShares();
  byId("shares-heading").focus();
}

byId("tag-print").addEventListener("click", () => print());
byId("tag-copy").addEventListener("click", async () => {
  try {
    await navigator.clipboard.writeText(tagLink.href);
    tell(tagOutcome, "Copied.", "good");
  } catch {
    // A page over plain HTTP has no clipboard.
    getSelection()?.selectAllChildren(tagLink);
    tell(tagOutcome, "The link is selected; copy it yourself.", "warn");
  }
});
