// One binary's walk through the tour: it runs commands and requests in a folder of its own, and notes each answer.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";

const STEP_MILLISECONDS = 120_000;
/** Headers that a client or a browser acts on. */
const HEADERS = /^(content-type|content-security-policy|cache-control|referrer-policy|x-.*|access-control-.*|idempotent-replayed|www-authenticate)$/;

/** The value of JSON, or else the text. */
export function parsed(/** @type {string} */ source) {
  try {
    return JSON.parse(source);
  } catch {
    return source;
  }
}

const linesOf = (/** @type {string} */ source) => source.split("\n").filter(Boolean).map(parsed);

export class Walk {
  /** Each answer as JSON. @type {Map<string, { json: string, exact: boolean }>} */
  #steps = new Map();
  /** The addresses of the keys that the binary made, without `0x`. @type {string[]} */
  #newAddresses = [];
  /** The steps whose status was not the one that the tour expects. @type {string[]} */
  surprises = [];
  /** The commands that were run, and the requests as `METHOD /path`. */
  visited = new Set();
  /** Whether the steps from here on must give the very same values, since both binaries read the same store. */
  exact = false;
  /** Names the part of the tour that the steps belong to. */
  part = "";
  /** @type {Record<string, string>} */
  env = {};
  /** @type {(() => unknown)[]} */
  #cleanups = [];

  constructor(/** @type {string} */ binary, /** @type {string} */ folder) {
    this.binary = binary;
    this.folder = folder;
    mkdirSync(folder, { recursive: true });
  }

  /** Starts a part of the tour, with the environment of its commands. */
  begin(/** @type {string} */ part, /** @type {Record<string, string>} */ env = {}) {
    Object.assign(this, { part, env, exact: false });
  }

  after(/** @type {() => unknown} */ cleanup) {
    this.#cleanups.push(cleanup);
  }

  async end() {
    for (const cleanup of this.#cleanups.splice(0).reverse()) await cleanup();
  }

  write(/** @type {string} */ name, /** @type {unknown} */ content) {
    mkdirSync(dirname(join(this.folder, name)), { recursive: true });
    writeFileSync(join(this.folder, name), typeof content === "string" ? content : JSON.stringify(content));
  }

  /** The values of a file of JSON Lines. */
  readLines(/** @type {string} */ name) {
    return linesOf(readFileSync(join(this.folder, name), "utf8"));
  }

  /** Notes an answer for comparison. The folder and the ports differ between walks, so they are left out. */
  note(/** @type {string} */ name, /** @type {unknown} */ answer) {
    const local = (/** @type {string} */ source) => source.replaceAll(this.folder, "FOLDER").replace(/127\.0\.0\.1:\d+/g, "HOST");
    const first = `${this.part}: ${local(name).replace(/(0x)?[0-9a-f]{16,}/gi, "HEX")}`;
    let step = first;
    for (let count = 2; this.#steps.has(step); count++) step = `${first} (${count})`;
    this.#steps.set(step, { json: local(JSON.stringify(answer)), exact: this.exact });
  }

  /** Declares an address to be of a key that the binary has just made. */
  noteNewAddress(/** @type {string} */ address = "") {
    if (address) this.#newAddresses.push(address.slice(2).toLowerCase());
  }

  /** The answers by step. A new key's address is replaced by a fixed one, which shows only whether it had a checksum. */
  get steps() {
    const fixed = (/** @type {string} */ digits) => (digits === digits.toLowerCase() ? "e" : "E").repeat(40);
    const answerOf = (/** @type {string} */ json) => JSON.parse(this.#newAddresses.reduce((json, digits) => json.replace(new RegExp(digits, "gi"), fixed), json));
    return new Map([...this.#steps].map(([step, { json, exact }]) => [step, { answer: answerOf(json), exact }]));
  }

  #spawn(/** @type {string} */ line, /** @type {number | undefined} */ timeout) {
    const args = line.split(" ");
    this.visited.add(args[0]).add(args.slice(0, 2).join(" "));
    const env = { PATH: process.env.PATH, HOME: this.folder, ...this.env };
    return spawn(this.binary, args, { cwd: this.folder, env, timeout, killSignal: "SIGKILL" });
  }

  /** Runs a command line, whose arguments hold no spaces, and notes nothing. */
  async output(/** @type {string} */ line, input = "") {
    const child = this.#spawn(line, STEP_MILLISECONDS);
    // A command that fails early never reads its input.
    child.stdin.on("error", () => {}).end(input);
    const [stdout, stderr, [status, signal]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, "close")]);
    return { exit: status ?? signal, stdout, stderr };
  }

  /**
   * Runs a command line with `--json`, notes its answer, and gives its last line. It must end with the status `exit`, so
   * that a mistake in the tour cannot pass as two equal errors.
   */
  async run(/** @type {string} */ line, exit = 0, input = "") {
    const result = await this.output(`${line} --json`, input);
    const stdout = linesOf(result.stdout);
    const errors = linesOf(result.stderr).filter((line) => line.error);
    this.note(line, { exit: result.exit, stdout, errors });
    this.#expect(line, result.exit, exit, result.stderr || result.stdout);
    return stdout.at(-1);
  }

  #expect(/** @type {string} */ name, /** @type {unknown} */ actual, /** @type {number} */ expected, /** @type {string} */ said) {
    if (actual !== expected) this.surprises.push(`${this.part}: ${name} gave ${actual}, not ${expected}: ${said.slice(0, 300).trim()}`);
  }

  /** Starts `rootseal serve`. */
  async serve(flags = "") {
    const child = this.#spawn(`serve --json --listen 127.0.0.1:0 ${flags}`.trim(), undefined);
    const log = text(child.stderr);
    const closed = once(child, "close");
    this.after(() => (child.kill("SIGKILL"), closed));
    const lines = createInterface(child.stdout);
    const first = once(lines, "line", { signal: AbortSignal.timeout(STEP_MILLISECONDS) });
    const [line] = await Promise.race([first, closed.then(() => [])]);
    if (!line) assert.fail(`the service did not start: ${await log}`);
    const started = JSON.parse(line);
    this.note(`serve ${flags}`, started);

    /**
     * Sends `METHOD /path`, notes the answer, and gives its body. `summary` picks what is compared of the body.
     * @param {string} route
     * @param {number} status
     * @param {{ body?: unknown, token?: string | null, headers?: Record<string, string>, summary?: (body: any) => unknown }} [options]
     */
    const ask = async (route, status, { body, token = started.token ?? this.env.ROOTSEAL_TOKEN, headers, summary } = {}) => {
      const [method, path] = route.split(" ");
      this.visited.add(route);
      const response = await fetch(started.url + path, {
        method,
        redirect: "manual",
        signal: AbortSignal.timeout(STEP_MILLISECONDS),
        headers: { ...(token && { authorization: `Bearer ${token}` }), ...headers },
        body: typeof body === "object" ? JSON.stringify(body) : /** @type {string | undefined} */ (body),
      });
      const said = await response.text();
      const kept = [...response.headers].filter(([name]) => HEADERS.test(name) || name === "location");
      this.note(route, { status: response.status, headers: Object.fromEntries(kept), body: summary ? summary(parsed(said)) : parsed(said) });
      this.#expect(route, response.status, status, said);
      return parsed(said);
    };
    const stop = async () => {
      child.kill("SIGTERM");
      this.note("SIGTERM", { exit: (await closed)[0] });
    };
    return { url: /** @type {string} */ (started.url), ask, stop };
  }
}
