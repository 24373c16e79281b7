// The operator's page: signing in, refreshing, and the buttons.

import { byId } from "../dom.js";
import { fitForm, readForm, showEvents } from "./events.js";
import { count } from "../format.js";
import { showInbox } from "./inbox.js";
import { clearSearch, keepFoundCurrent } from "./search.js";
import { sleep, statusOf, tell } from "../service.js";
import { ask, token } from "./session.js";
import { clearShares, loadShares } from "./shares.js";
import { showStatus } from "./status.js";
import { clearUpload } from "./upload.js";

const REFRESH_MS = 2000;
const LISTED = 200;
const [tokenField, createForm] = [byId("token", HTMLInputElement), byId("create", HTMLFormElement)];
const [outcome, problem] = [byId("outcome"), byId("problem")];
let refreshes = 0;
let outcomeTimer = 0;

/** @param {boolean} isSignedIn */
function showSignedIn(isSignedIn) {
  byId("sign-in").hidden = isSignedIn;
  byId("dashboard").hidden = byId("sign-out").hidden = !isSignedIn;
}

/** @param {unknown} [why] */
function signOut(why) {
  token.set(undefined);
  refreshes++;
  showSignedIn(false);
  for (const clear of [clearSearch, clearShares, clearUpload]) clear();
  tell(problem);
  tell(byId("sign-in-problem"), why);
  tokenField.focus();
}

async function refresh() {
  const turn = ++refreshes;
  try {
    const [status, events] = await Promise.all([ask(`v1/status?limit=${LISTED}`), ask("v1/events")]);
    if (turn !== refreshes) return;
    showStatus(status);
    showInbox(status.inbox);
    keepFoundCurrent(status.records - status.waiting);
    showEvents(events, close);
    const isArriving = byId("dashboard").hidden;
    showSignedIn(true);
    if (isArriving) {
      byId("heading").focus();
      void loadShares();
    }
    tell(problem);
  } catch (error) {
    if (turn !== refreshes) return;
    if ([401, 403].includes(statusOf(error))) signOut(error);
    else tell(problem, error);
  }
}

/**
 * Does what a button asks, and says how it went.
 * @param {() => Promise<string>} action
 * @param {HTMLElement} [failures]
 */
async function act(action, failures = outcome) {
  clearTimeout(outcomeTimer);
  tell(failures);
  try {
    tell(outcome, await action(), "good");
    outcomeTimer = window.setTimeout(() => tell(outcome), 8000);
  } catch (error) {
    tell(failures, error);
  }
  await refresh();
}

/** @param {import("./events.js").EventReport} event */
function close({ id, title }) {
  if (!confirm(`Close check-in for “${title}”? It cannot be opened again.`)) return;
  void act(async () => {
    await ask(`v1/events/${id}/close`, {});
    byId("events-heading").focus();
    return `Closed “${title}”.`;
  });
}

byId("sign-in").addEventListener("submit", (event) => {
  event.preventDefault();
  const typed = tokenField.value.trim();
  tokenField.value = "";
  if (!/^[!-~]+$/.test(typed)) return signOut("The token is not valid.");
  token.set(typed);
  void refresh();
});
byId("sign-out").addEventListener("click", () => signOut());
byId("certify").addEventListener("click", () =>
  act(async () => {
    const { waiting } = await ask("v1/publish", {});
    return waiting ? `Asked to certify ${count(waiting, "record")}.` : "Nothing is waiting, so no transaction is sent.";
  }),
);
byId("kind").addEventListener("change", fitForm);
createForm.addEventListener("submit", (event) => {
  event.preventDefault();
  void act(async () => {
    const { title } = await ask("v1/events", readForm());
    createForm.reset();
    fitForm();
    byId("new", HTMLDetailsElement).open = false;
    byId("events-heading").focus();
    return `Created “${title}”.`;
  }, byId("create-problem"));
});

fitForm();
if (token.get()) await refresh();
else signOut();
void keepRefreshing();

async function keepRefreshing() {
  for (;;) {
    await sleep(REFRESH_MS);
    if (token.get() && !document.hidden) await refresh();
  }
}
