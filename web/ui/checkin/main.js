// The page that a scan opens: a form, and then the visitor's link.

import { byId, el, fill } from "../dom.js";
import { time } from "../format.js";
import { call, remembered, sleep, statusOf, tell } from "../service.js";

/** @typedef {{ pass: string, title: string, endsAt: string | null, visit: number }} Pass */
/** @typedef {{ id: string, title: string, visit: number }} Ticket */

const ATTEMPTS = 5;
const fragment = new URLSearchParams(location.hash.slice(1));
const [eventId, code] = [fragment.get("event") ?? "", fragment.get("code") ?? ""];
const route = `v1/events/${encodeURIComponent(eventId)}`;
const [form, problem, submit, url] = [byId("form"), byId("problem"), byId("submit"), byId("url", HTMLInputElement)];

/** @type {ReturnType<typeof remembered<Ticket>>} */
const lastTicket = remembered("localStorage", `ticket:${eventId}`);
/** @type {ReturnType<typeof remembered<Pass>>} */
const lastPass = remembered("sessionStorage", `pass:${eventId}:${code}`);
const visitor = visitorKey();
let isSending = false;

/** One for each event, so that it links no visit to another place's. */
function visitorKey() {
  /** @type {ReturnType<typeof remembered<string>>} */
  const kept = remembered("localStorage", `visitor:${eventId}`);
  const random = Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0"));
  const key = kept.get() ?? random.join("");
  kept.set(key);
  return key;
}

async function start() {
  if (!/^[0-9a-f]+$/.test(eventId) || !code) return tell(problem, "Scan the QR code at the venue to check in.", "wait");
  try {
    lastPass.set(await call(`${route}/passes`, { body: { code, visitor } }));
  } catch (error) {
    // After a reload the code may have rotated, while its pass is still good.
    if (statusOf(error) === 410 || !lastPass.get()) return turnAway(error);
  }
  const [pass, ticket] = [/** @type {Pass} */ (lastPass.get()), lastTicket.get()];
  if (ticket?.visit === pass.visit) return showTicket(ticket);
  showTitle(pass.title);
  fill(byId("closes"), pass.endsAt && `Check-in closes ${time(pass.endsAt)}`);
  form.hidden = false;
}

/** @param {unknown} error */
function turnAway(error) {
  form.hidden = true;
  tell(problem, error, "warn");
  byId("retry").hidden = [403, 410].includes(statusOf(error));
  const ticket = lastTicket.get();
  if (ticket) showTicket(ticket, "Your earlier check-in");
}

/** @param {string} title */
function showTitle(title) {
  fill(byId("title"), title);
  document.title = `${title} · Rootseal`;
}

/** Sending again is safe: a visitor's key makes one check-in. */
async function send() {
  const { pass, title, visit } = /** @type {Pass} */ (lastPass.get());
  const [name, address] = ["name", "address"].map((id) => byId(id, HTMLInputElement).value);
  for (let attempt = 1; ; attempt++) {
    try {
      const { id } = await call(`${route}/checkins`, { body: { pass, visitor, name, address } });
      return { id, title, visit };
    } catch (error) {
      if (attempt === ATTEMPTS || ![429, 503].includes(statusOf(error))) throw error;
      await sleep(attempt * (500 + 1000 * Math.random()));
    }
  }
}

/** @param {Ticket} ticket */
function showTicket(ticket, heading = "You’re checked in") {
  showTitle(ticket.title);
  fill(byId("closes"));
  url.value = byId("link", HTMLAnchorElement).href = new URL(`r/${ticket.id}`, location.href).href;
  form.hidden = true;
  byId("ticket").hidden = false;
  fill(byId("done"), heading).focus();
  void watch(ticket.id);
}

/**
 * @param {string} tone
 * @param {string} word
 * @param {string} meaning
 */
function showState(tone, word, meaning) {
  fill(byId("state"), el("span", { class: `badge ${tone}` }, word), " ", el("span", { class: "muted small" }, meaning));
}

/** @param {string} id */
async function watch(id) {
  showState("wait", "Pending", "It is saved, and will be certified on the blockchain. You can close this page.");
  for (let pause = 1000; ; pause = Math.min(pause * 1.3, 30_000)) {
    try {
      const { status } = await call(`v1/receipts/${id}`);
      if (status !== "pending") return showState("good", "Certified", "Open your proof to check it against the blockchain yourself.");
    } catch (error) {
      if (statusOf(error) === 404) return showState("unsure", "Not found", "The organiser no longer holds this check-in.");
    }
    await sleep(pause);
  }
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (isSending) return;
  isSending = true;
  tell(problem);
  fill(submit, "Checking in…");
  try {
    const ticket = await send();
    lastTicket.set(ticket);
    showTicket(ticket);
  } catch (error) {
    if (statusOf(error) === 410) turnAway(error);
    else tell(problem, error);
    problem.scrollIntoView({ block: "nearest" });
  }
  fill(submit, "Check in");
  isSending = false;
});

byId("copy").addEventListener("click", async () => {
  url.select();
  // Plain HTTP has no clipboard.
  const isCopied = await navigator.clipboard?.writeText(url.value).then(() => true, () => false);
  fill(byId("copy"), isCopied ? "Copied" : "Selected: copy it from there");
});
byId("retry").addEventListener("click", () => location.reload());
// A second scan may reuse the tab, and change only the fragment.
addEventListener("hashchange", () => location.reload());

await start();
byId("loading").hidden = true;
