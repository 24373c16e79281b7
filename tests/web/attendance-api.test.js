import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import { checkIn, currentCode, newVisitor, post, receiptOnceCertified } from "./attendance-support.js";
import { startServer } from "./support.js";

async function create(server, fields) {
  const event = await server.api("POST", "v1/events", fields);
  return { event, ...(await currentCode(server, event)) };
}

test("an event ends: check-in closes and certification fires, even after downtime", async (t) => {
  const first = await startServer(t);
  const end = Date.now() + 4000;
  const { event, code } = await create(first, { title: "Concert", endsAt: new Date(end).toISOString() });
  const visitor = newVisitor();
  const { pass } = await post(first, `events/${event.id}/passes`, { code, visitor });
  const { id } = await checkIn(first, event, code, { name: "Ada" });
  assert.equal((await first.api("GET", `v1/receipts/${id}`)).status, "pending");
  await first.stop();
  await sleep(end - Date.now());

  const second = await startServer(t, { store: first });
  assert.equal(JSON.parse((await receiptOnceCertified(second, id)).record).name, "Ada");
  assert.equal((await checkIn(second, event, code)).status, 410);
  assert.equal((await post(second, `events/${event.id}/checkins`, { pass, visitor })).status, 410);
});

test("a running service certifies at an event's end, and at an attraction's interval", async (t) => {
  const server = await startServer(t);
  for (const fields of [{ title: "Talk", endsAt: new Date(Date.now() + 3000).toISOString() }, { title: "Tower", everySeconds: 1 }]) {
    const { event, code } = await create(server, fields);
    const { id } = await checkIn(server, event, code);
    assert.equal((await receiptOnceCertified(server, id)).stream, fields.title);
  }
  assert.equal((await server.api("GET", "v1/status")).anchorCount, 2);
});

test("two services on one store take each other's codes, and a visitor checks in once", async (t) => {
  const first = await startServer(t);
  const second = await startServer(t, { store: first, args: ["--no-publish"] });
  const { event, code } = await create(first, { title: "Tower" });
  const visitor = newVisitor();
  const taps = await Promise.all([first, second, first, second].map((server, tap) => checkIn(server, event, code, { visitor, name: `Ada ${tap}` })));
  assert.deepEqual(taps.map(({ repeated }) => repeated).sort(), [false, true, true, true]);
  assert.equal(new Set(taps.map(({ id }) => id)).size, 1);
  assert.equal((await first.api("GET", "v1/status")).records, 1);
});

test("a crowd behind one address gets in after a flood of wrong codes and of taps", async (t) => {
  const server = await startServer(t);
  const { event, code } = await create(server, { title: "Stadium" });
  const statuses = async (count, request) => {
    const seen = [];
    while (seen.length < count) seen.push(...(await Promise.all(Array.from({ length: 50 }, request))));
    return [...new Set(seen.map(({ status }) => status))].sort();
  };
  assert.deepEqual(await statuses(300, () => checkIn(server, event, "0".repeat(32))), [403, 429]);
  const visitor = newVisitor();
  assert.deepEqual(await statuses(100, () => checkIn(server, event, code, { visitor })), [200, 429]);
  // The page sends again after a 429, which a visitor gets who shares a slot with the one above.
  const patient = async () => {
    const answer = await checkIn(server, event, code);
    return answer.status === 429 ? checkIn(server, event, code) : answer;
  };
  assert.deepEqual(await statuses(1000, patient), [200]);
  assert.equal((await server.api("GET", "v1/events"))[0].checkIns, 1001);
});

test("a visitor can do nothing but check in, and bad events are refused", async (t) => {
  const server = await startServer(t);
  const { event, code } = await create(server, { title: "Tower" });
  const other = await create(server, { title: "Museum" });
  assert.equal((await fetch(`${server.url}/v1/events`)).status, 401);
  assert.equal((await fetch(`${server.url}/v1/events/${event.id}/checkins`)).status, 405);
  assert.equal((await post(server, "events", { title: "Mine" })).status, 401);
  assert.equal((await post(server, `events/${event.id}/close`, {})).status, 401);
  assert.equal((await post(server, `events/${event.id}/code`, { displayKey: code })).status, 403);
  assert.deepEqual(await checkIn(server, { id: "0".repeat(16) }, code), await checkIn(server, other.event, code));
  assert.equal((await checkIn(server, other.event, code)).status, 403);
  assert.equal((await checkIn(server, event, code, { name: "a".repeat(5000) })).status, 413);

  for (const [fields, error] of [
    [{ title: " Tower " }, /409/],
    [{ title: " " }, /400.*empty/],
    [{ title: "A", endsAt: "2001-01-01T00:00:00Z" }, /400.*passed/],
    [{ title: "A", endsAt: "tomorrow" }, /400.*offset/],
    [{ title: "A", rotateSeconds: 0 }, /400.*rotateSeconds/],
  ]) {
    await assert.rejects(server.api("POST", "v1/events", fields), error);
  }
  assert.equal((await server.api("GET", "v1/status")).records, 0);
});
