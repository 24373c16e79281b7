// The operator's list of events and attractions, and the form for a new one.

import { byId, el, fill } from "../dom.js";
import { count, duration, number, time } from "../format.js";

/**
 * @typedef {object} EventReport
 * @property {string} id
 * @property {string} title
 * @property {"event" | "attraction"} kind
 * @property {boolean} open
 * @property {string | null} endsAt
 * @property {number | null} everySeconds
 * @property {number | null} rotateSeconds
 * @property {number} checkIns
 * @property {number} waiting
 * @property {string} displayKey
 */

let shown = "";

/**
 * Rebuilds the list only when an event opens or closes, so that arriving visitors don't move the keyboard's focus.
 * @param {EventReport[]} events
 * @param {(event: EventReport) => void} close
 */
export function showEvents(events, close) {
  const [list, shape] = [byId("events"), events.map(({ id, open }) => [id, open]).join()];
  if (shape !== shown || !list.childElementCount) {
    const none = el("li", { class: "muted" }, el("p", {}, "None yet. Create one to get a QR code that visitors scan."));
    fill(list, events.length ? events.map((event) => item(event, close)) : none);
    shown = shape;
  }
  for (const event of events) fill(byId(`about-${event.id}`), describe(event));
}

/**
 * @param {EventReport} event
 * @param {(event: EventReport) => void} close
 */
function item(event, close) {
  const { id, title, open, rotateSeconds, displayKey } = event;
  const display = rotateSeconds ? "Screen" : "Poster";
  const href = `poster#event=${id}&key=${displayKey}`;
  const link = el("a", { class: "button", href, target: "_blank", "aria-label": `${display} for ${title}` }, display);
  const button = el("button", { type: "button", "aria-label": `Close ${title}` }, "Close");
  button.addEventListener("click", () => close(event));
  const badge = el("span", { class: `badge ${open ? "good" : "unsure"}` }, open ? "open" : "closed");
  const about = el("p", { id: `about-${id}`, class: "muted small" });
  return el(
    "li",
    {},
    el("div", {}, el("div", { class: "row" }, el("h3", {}, title), badge), about),
    open && el("div", { class: "row" }, link, button),
  );
}

/** @param {EventReport} event */
function describe({ kind, open, endsAt, everySeconds, checkIns, waiting }) {
  const parts = [
    kind === "event" ? "Event" : "Attraction",
    count(checkIns, "check-in"),
    waiting && `${number(waiting)} waiting`,
    endsAt && `${open ? "ends" : "ended"} ${time(endsAt)}`,
    open && everySeconds && `certified within ${duration(everySeconds)}`,
  ];
  return parts.filter(Boolean).join(" · ");
}

/** @param {string} id */
const choice = (id) => byId(id, HTMLSelectElement).value;

/** Shows the fields that the chosen kind has. */
export function fitForm() {
  const hasEnd = choice("kind") === "event";
  byId("end-field").hidden = byId("end", HTMLInputElement).disabled = !hasEnd;
  byId("every-field").hidden = byId("end", HTMLInputElement).required = hasEnd;
}

/** The form as a request's body. */
export function readForm() {
  const hasEnd = choice("kind") === "event";
  return {
    title: byId("event-title", HTMLInputElement).value,
    endsAt: hasEnd ? new Date(byId("end", HTMLInputElement).value).toISOString() : null,
    everySeconds: hasEnd ? null : Number(choice("every")) || null,
    rotateSeconds: Number(choice("rotate")) || null,
    utcOffsetMinutes: -new Date().getTimezoneOffset(),
  };
}
