// Every HTTP route and page, with its errors.

import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";

import { setOf } from "./compare.js";

/** @import { Walk } from "./walk.js" */
/** @typedef {Awaited<ReturnType<Walk["serve"]>>} Service */

const DIGEST = `0x${"cd".repeat(32)}`;
const VISITOR = "12".repeat(16);
const NO_LINK = "0".repeat(56);
const RECORDS = "POST /v1/streams/line%204/records";
/** A request that may be sent again, even to a later release. */
export const KEYED = { route: RECORDS, options: { body: { temp: 4.5 }, headers: { "idempotency-key": "first" } } };

/** Waits until the record of a link is certified. */
export async function untilCertified(/** @type {Service} */ { url }, /** @type {string} */ id) {
  for (let tries = 0; tries < 600; tries++, await sleep(100)) {
    if ((await fetch(`${url}/v1/receipts/${id}`, { method: "HEAD" })).status === 200) return;
  }
  assert.fail("the service never certified the record");
}

/** Gives the operations that OpenAPI lists, and what a later visit to the store needs. */
export async function overHttp(/** @type {Walk} */ walk) {
  walk.begin("service", { ROOTSEAL_STORE: "service" });
  const service = await walk.serve("--every 1h --public-url https://proof.example.org");
  const { ask } = service;
  walk.noteNewAddress((await walk.run("config"))?.publisher);
  const { token } = await walk.run("token create press --stream allowed");
  const id = await intake(service, token);
  const event = await attendance(service);

  await ask(`GET /v1/receipts/${id}`, 202);
  await ask("POST /v1/publish", 403, { token });
  await ask("POST /v1/publish", 202);
  await untilCertified(service, id);
  await ask(`GET /v1/receipts/${id}`, 200, { token: null });
  await ask(`GET /v1/receipts/${id}/qr.svg`, 200, { summary: (body) => body.includes("<svg") });
  await ask(`GET /r/${id}`, 303);
  for (const path of [`/v1/receipts/${NO_LINK}`, "/v1/receipts/short", "/v1/receipts/short/qr.svg", "/nothing"]) await ask(`GET ${path}`, 404);
  await ask("GET /r/short", 404, { headers: { accept: "application/json" } });
  await ask("GET /r/cut", 404);
  await ask("DELETE /v1/status", 405);
  await ask("GET /v1/status", 401, { token: null });
  await ask("GET /v1/status?limit=x", 400);
  await ask("GET /v1/status", 200);
  for (const path of ["/v1/chain", "/healthz", "/readyz"]) await ask(`GET ${path}`, 200, { token: null });
  await ask("GET /metrics", 200, { summary: metricsOf });
  await ask("OPTIONS /rpc", 204);
  const call = (/** @type {string} */ method) => ({ jsonrpc: "2.0", id: 1, method, params: [] });
  await ask("POST /rpc", 200, { body: [call("eth_chainId"), call("eth_sendRawTransaction")] });
  await ask("POST /rpc", 400, { body: "{" });
  await ask(`POST /v1/events/${event.closing}/close`, 200);
  await ask(`POST /v1/events/${NO_LINK.slice(0, 16)}/close`, 404);
  await pages(walk, service);
  const operations = Object.keys(operationsOf(await ask("GET /openapi.json", 200, { summary: operationsOf })));
  await service.stop();
  return { operations, kept: { id, token, event } };
}

async function intake(/** @type {Service} */ { ask }, /** @type {string} */ token) {
  const { id } = await ask(RECORDS, 200, KEYED.options);
  await ask(RECORDS, 200, KEYED.options);
  await ask(RECORDS, 409, { ...KEYED.options, body: { temp: 0 } });
  await ask(RECORDS, 200, { body: '{"n":1}\n{"n":2}\n', headers: { "content-type": "application/x-ndjson" } });
  for (const body of ["", '{"a":1,"a":2}', '{"n":1}\n{"n":\n']) await ask(RECORDS, 400, { body });
  await ask(RECORDS, 400, { body: {}, headers: { "idempotency-key": "k".repeat(256) } });
  await ask(`POST /v1/streams/${"s".repeat(201)}/records`, 400, { body: {} });
  await ask(RECORDS, 401, { body: {}, token: null });
  await ask(RECORDS, 401, { body: {}, token: "wrong" });
  await ask(RECORDS, 403, { body: {}, token });
  await ask("POST /v1/streams/allowed/digests", 200, { body: { digest: DIGEST }, token });
  await ask("POST /v1/streams/allowed/digests", 200, { body: [DIGEST, DIGEST] });
  await ask("POST /v1/streams/allowed/digests", 400, { body: { digest: "0x12" } });
  return id;
}

async function attendance(/** @type {Service} */ { ask }) {
  const { id, displayKey } = await ask("POST /v1/events", 201, { body: { title: "Tower", utcOffsetMinutes: 60, endsAt: "2099-01-01T00:00:00Z" } });
  await ask("POST /v1/events", 409, { body: { title: "Tower" } });
  await ask("POST /v1/events", 400, { body: { title: " " } });
  await ask("GET /v1/events", 401, { token: null });
  await ask(`POST /v1/events/${id}/code`, 403, { body: { displayKey: VISITOR } });
  const summary = (/** @type {any} */ body) => ({ ...body, svg: body.svg?.includes("<svg") });
  const { url } = await ask(`POST /v1/events/${id}/code`, 200, { body: { displayKey }, summary });
  const code = new URLSearchParams(new URL(url).hash.slice(1)).get("code");
  await ask(`POST /v1/events/${id}/passes`, 403, { body: { code: VISITOR, visitor: VISITOR } });
  const { pass } = await ask(`POST /v1/events/${id}/passes`, 200, { body: { code, visitor: VISITOR } });
  const checkIn = { pass, visitor: VISITOR, name: "Ada" };
  await ask(`POST /v1/events/${id}/checkins`, 400, { body: { ...checkIn, address: "0x12" } });
  await ask(`POST /v1/events/${id}/checkins`, 200, { body: checkIn });
  await ask(`POST /v1/events/${id}/checkins`, 200, { body: checkIn });
  await ask("GET /v1/events", 200);
  const closing = await ask("POST /v1/events", 201, { body: { title: "Museum", everySeconds: 3600, rotateSeconds: 60 } });
  return { id, code, closing: closing.id };
}

/** A page's address must stay. The scripts and styles that it loads may move, as long as it finds them. */
async function pages(/** @type {Walk} */ walk, /** @type {Service} */ { url, ask }) {
  const loaded = new Set();
  const missing = /** @type {string[]} */ ([]);
  const follow = async (/** @type {string} */ address, /** @type {string} */ source) => {
    for (const [, reference] of source.matchAll(/(?:src=|href=|from )"([\w./-]+\.(?:js|css|svg))"/g)) {
      const file = new URL(reference, address).href;
      if (loaded.has(file)) continue;
      loaded.add(file);
      const response = await fetch(file);
      if (response.ok) await follow(file, await response.text());
      else missing.push(file);
    }
  };
  for (const path of ["/", ...["index", "operator", "checkin", "poster"].flatMap((name) => [`/${name}`, `/${name}.html`])]) {
    await follow(url + path, await ask(`GET ${path}`, 200, { summary: (body) => /<html/.test(body) }));
  }
  await ask("GET /lib/index.js", 200, { summary: (body) => /export/.test(body) });
  walk.note("the pages' files", { any: loaded.size > 0, missing });
}

/** Each metric's type, and the label names of each series. */
function metricsOf(/** @type {string} */ body) {
  const series = [...body.matchAll(/^(\w+)(\{.*\})? /gm)].map(([, name, labels = ""]) => name + labels.replace(/="[^"]*"/g, ""));
  return setOf([...(body.match(/^# TYPE .*/gm) ?? []), ...series]);
}

/** What a generated client depends on. The schemas may become more precise; the real answers are compared instead. */
function operationsOf(/** @type {any} */ api) {
  const operations = Object.entries(api.paths ?? {}).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, { operationId, parameters = [], requestBody, responses, security = [] }]) => [
      `${method.toUpperCase()} ${path}`,
      {
        operationId,
        security,
        parameters: setOf(parameters.map((/** @type {any} */ parameter) => `${parameter.in} ${parameter.name}`)),
        takes: setOf(Object.keys(requestBody?.content ?? {})),
        statuses: setOf(Object.keys(responses)),
      },
    ]),
  );
  return Object.fromEntries(operations);
}
