// An event's QR code: fixed for printing, or rotating on a screen.

import { byId, fill } from "../dom.js";
import { time } from "../format.js";
import { call, sleep, statusOf, tell, warnIfLocal } from "../service.js";

/** @typedef {{ title: string, open: boolean, endsAt: string | null, url: string, svg: string, changesIn: number | null }} Poster */

const LONGEST_PAUSE_MS = 5000;
const LONG_TITLE = 30;
const fragment = new URLSearchParams(location.hash.slice(1));
const [problem, qr] = [byId("problem"), byId("qr", HTMLImageElement)];
let shownUrl = "";

/** @param {Poster} poster */
function show({ title, open, endsAt, url, svg, changesIn }) {
  const rotates = changesIn !== null;
  document.title = `${title} · Rootseal`;
  document.body.classList.toggle("rotating", rotates);
  fill(byId("title"), title).classList.toggle("long", title.length > LONG_TITLE);
  fill(byId("invitation"), open ? "Scan for a lasting record of your visit" : "Check-in has closed");
  fill(byId("caption"), rotates && "The code keeps changing.\n", endsAt && `Check-in closes ${time(endsAt)}.`);
  byId("code").hidden = byId("steps").hidden = !open;
  byId("print").hidden = rotates || !open;
  byId("timer").hidden = !rotates;
  byId("fullscreen").hidden = !rotates || !document.fullscreenEnabled;
  warnIfLocal(problem, url);
  if (url === shownUrl) return;
  shownUrl = url;
  const previous = qr.src;
  qr.src = URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" }));
  URL.revokeObjectURL(previous);
  if (rotates && !matchMedia("(prefers-reduced-motion)").matches) {
    byId("time-left").animate({ transform: ["scaleX(1)", "scaleX(0)"] }, { duration: changesIn, fill: "forwards" });
  }
}

async function keepShowing() {
  const route = `v1/events/${encodeURIComponent(fragment.get("event") || "none")}/code`;
  for (;;) {
    try {
      /** @type {Poster} */
      const poster = await call(route, { body: { displayKey: fragment.get("key") ?? "" } });
      show(poster);
      if (!poster.open) return;
      await sleep(Math.min(poster.changesIn ?? Infinity, LONGEST_PAUSE_MS));
    } catch (error) {
      tell(problem, error);
      // A stale code would only turn visitors away.
      if (document.body.classList.contains("rotating")) byId("code").hidden = true;
      if (statusOf(error) === 403) return;
      await sleep(1000);
    }
  }
}

byId("print").addEventListener("click", () => print());
byId("fullscreen").addEventListener("click", () => {
  // Either may be denied, and the page works without them.
  void Promise.allSettled([document.documentElement.requestFullscreen(), navigator.wakeLock?.request()]);
});
addEventListener("hashchange", () => location.reload());
void keepShowing();
