// Both binaries go on with copies of the stores that the released one has left.

import { join } from "node:path";

import { npmPackage } from "./npm.js";
import { KEYED, untilCertified } from "./routes.js";
import { parsed } from "./walk.js";

/** @import { Walk } from "./walk.js" */

/**
 * @param {Walk} walk
 * @param {{ id: string, token: string, event: { id: string, code: string | null } }} kept What the released service gave out.
 * @param {string} web The folder of the npm package that goes with the walk's binary.
 */
export async function afterUpgrade(walk, { id, token, event }, web) {
  for (const store of ["sandbox", "single"]) {
    walk.begin(`released ${store} store`, { ROOTSEAL_STORE: store });
    walk.exact = true;
    for (const line of ["receipt --all", "receipt 1.1.3 --id", "status", "config", "fsck"]) await walk.run(line);
    if (store === "sandbox") {
      for (const form of ["--explain", "--calldata"]) await walk.run(`receipt 1.1.3 ${form}`);
      await walk.run("revoke 1.1.3 --calldata");
      await walk.run("verify file.json");
      await walk.run("verify receipt.json", 1);
      await walk.run("export --out again.bundle --records");
      walk.note("the bundle", walk.readLines("again.bundle"));
      await walk.run("add readings.csv --stream line-4 --source readings");
      await walk.run("add - --stream piped", 0, '{"z":1,"a":2}\n');
    }
    walk.exact = false;
    if (store === "sandbox") await walk.run("audit sandbox.bundle");
    await walk.run("certify edited.csv --stream later");
    walk.write("all.jsonl", (await walk.output("receipt --all")).stdout);
    await walk.run("verify all.jsonl", store === "sandbox" ? 1 : 0);
    await walk.run("fsck");
  }

  // The released binary's anvil is still running, and both only read from it.
  walk.begin("released anvil store", { ROOTSEAL_STORE: "anvil" });
  walk.exact = true;
  for (const line of ["receipt 1.1.1 --evidence", "status", "signer"]) await walk.run(line);

  walk.begin("released service store", { ROOTSEAL_STORE: "service" });
  walk.exact = true;
  const service = await walk.serve("--every 1h");
  await npmPackage(walk, web, await service.ask(`GET /v1/receipts/${id}`, 200), `${service.url}/rpc`);
  await service.ask(KEYED.route, 200, KEYED.options);
  await service.ask("GET /v1/events", 200);
  walk.exact = false;
  await service.ask(`POST /v1/events/${event.id}/passes`, 200, { body: { code: event.code, visitor: "34".repeat(16) } });
  const added = await service.ask("POST /v1/streams/allowed/records", 200, { body: { after: "the upgrade" }, token });
  await service.ask("POST /v1/publish", 202);
  await untilCertified(service, added.id);
  await service.stop();
}

/**
 * A released service that is running when today's binary upgrades its store refuses all work on records, and loses none.
 * Gives every problem, as a line of text.
 * @param {Walk} released
 * @param {Walk} today
 */
export async function upgradeUnderAService(released, today) {
  for (const walk of [released, today]) walk.begin("running service", { ROOTSEAL_STORE: join(released.folder, "running") });
  const service = await released.serve("--every 1h");
  const { id } = await service.ask("POST /v1/streams/a/records", 200, { body: { n: 1 } });
  await today.output("certify - --stream a", "2\n");
  await service.ask(`GET /v1/receipts/${id}`, 503);
  await service.ask("POST /v1/streams/b/records", 503, { body: { n: 3 } });
  await service.stop();
  const { records, faults } = parsed((await today.output("fsck --json")).stdout);
  const whole = records === 2 && faults === 0;
  return [...released.surprises, ...(whole ? [] : [`the store has ${records} records and ${faults} faults`])];
}
