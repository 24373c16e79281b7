// Takes the released binary and today's on the same tour, and fails on each answer that broke. script/release-check runs it.

import { cpSync, mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

import { ROOT } from "../web/support.js";
import { ACCEPTED } from "./accepted.js";
import { help, onAnvil, onSandbox, singleStrategy, withoutStore } from "./commands.js";
import { breaks } from "./compare.js";
import { refusalsOfFields } from "./refusals.js";
import { overHttp } from "./routes.js";
import { afterUpgrade, upgradeUnderAService } from "./upgrade.js";
import { Walk } from "./walk.js";

/** Walks the tour from an empty folder. `missed` lists the commands and routes that the binary has and the tour lacks. */
async function fromScratch(/** @type {Walk} */ walk) {
  for (const part of [withoutStore, onSandbox, singleStrategy, onAnvil]) await part(walk);
  const { operations, kept } = await overHttp(walk);

  // Asking for a command's help is no visit.
  const visited = [...walk.visited];
  const patterns = [...(await help(walk)), ...operations].map((name) => new RegExp(`^${name.replace(/\{\w+\}/g, "[^/]+")}$`));
  return { kept, missed: patterns.filter((pattern) => !visited.some((name) => pattern.test(name))).map(String) };
}

/** The differences between two walks, each as where it is and what it is. */
function differences(/** @type {Walk} */ released, /** @type {Walk} */ today) {
  const { steps } = today;
  return [...released.steps].flatMap(([step, { answer, exact }]) => {
    const other = steps.get(step);
    const found = other ? breaks(answer, other.answer, { exact }) : [];
    return found.map(({ path, problem }) => ({ at: `${step} ${path}`.trim(), problem }));
  });
}

/** Gives every problem, as a line of text. */
async function tour(/** @type {string[]} */ [releasedBinary, releasedWeb, binary], /** @type {string} */ work) {
  const [released, today] = [new Walk(releasedBinary, join(work, "released")), new Walk(binary, join(work, "today"))];
  const [stayed, upgraded] = [new Walk(releasedBinary, join(work, "stayed")), new Walk(binary, join(work, "upgraded"))];
  const running = new Walk(releasedBinary, join(work, "running"));
  const problems = /** @type {string[]} */ ([]);
  const stopped = (/** @type {string} */ who) => (/** @type {Error} */ error) => void problems.push(`${who} stopped early: ${error.stack}`);
  try {
    const first = await fromScratch(released).catch(stopped("the released binary"));
    await fromScratch(today).catch(stopped("today's binary"));
    if (first) {
      problems.push(...first.missed.map((name) => `the tour never visits ${name}`));
      for (const walk of [stayed, upgraded]) cpSync(released.folder, walk.folder, { recursive: true });
      await afterUpgrade(stayed, first.kept, releasedWeb).catch(stopped("the released binary"));
      await afterUpgrade(upgraded, first.kept, join(ROOT, "web")).catch(stopped("today's binary, on the released stores,"));
    }
    problems.push(...((await refusalsOfFields(released, today, releasedWeb).catch(stopped("the check of fields"))) ?? []));
    problems.push(...((await upgradeUnderAService(running, upgraded).catch(stopped("the upgrade under a service"))) ?? []));
  } finally {
    for (const walk of [released, today, stayed, upgraded, running]) await walk.end();
  }

  problems.push(...[released, stayed].flatMap((walk) => walk.surprises).map((surprise) => `the tour is wrong about the release: ${surprise}`));
  const found = [...differences(released, today), ...differences(stayed, upgraded)];
  problems.push(...found.filter(({ at }) => !ACCEPTED.some((entry) => entry.at === at)).map(({ at, problem }) => `${at}\n    ${problem}`));
  problems.push(...ACCEPTED.filter((entry) => !found.some(({ at }) => entry.at === at)).map(({ at }) => `accepted, but no longer different: ${at}`));
  const unmatched = (/** @type {Walk} */ { steps }, /** @type {Walk} */ { steps: others }) => [...steps.keys()].filter((step) => !others.has(step));
  const lacking = [...unmatched(released, today), ...unmatched(stayed, upgraded)];
  if (lacking.length > 0) problems.push(`today has no answer for ${lacking.length} steps, from "${lacking[0]}" on`);
  console.log(`Compared ${released.steps.size + stayed.steps.size - lacking.length} steps.`);
  return problems;
}

if (process.argv.length !== 5) {
  console.error("usage: node tests/tour/main.js RELEASED_BINARY RELEASED_WEB_FOLDER BINARY");
  process.exit(2);
}
const work = realpathSync(mkdtempSync(join(tmpdir(), "rootseal-tour-")));
try {
  const problems = await tour(process.argv.slice(2).map((path) => resolve(path)), work);
  for (const problem of problems) console.log(problem);
  console.log(problems.length === 0 ? "Nothing released has broken." : `Problems: ${problems.length}.`);
  process.exitCode = problems.length === 0 ? 0 : 1;
} finally {
  rmSync(work, { recursive: true, force: true });
}
