import assert from "node:assert/strict";
import { mkdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { PHONE, inspect, signIn } from "./attendance-support.js";
import { launchBrowser, newPage, newStore, startServer } from "./support.js";

test("the page shows what of a watched folder is set aside, waits or is left alone", async (t) => {
  const [browser, store] = [await launchBrowser(t), newStore(t)];
  const [folder, bad] = [join(store.dir, "in"), "<img src=x onerror=alert(1)>.jsonl"];
  mkdirSync(folder);
  for (const [name, text] of [[bad, "1\n{\n"], ["log.csv", "lot,temp\nA,1\nB,2"], ["big.csv.part", ""]]) writeFileSync(join(folder, name), text);
  const server = await startServer(t, { store, args: ["--watch", "in", "--settle", "50ms"] });
  const page = await newPage(t, browser, PHONE);
  await signIn(page, server);
  const inbox = page.locator("#inbox");
  await inbox.getByText("Line 3 has no line end").waitFor();
  await inbox.getByRole("heading", { name: "1 file set aside" }).waitFor();
  assert.match(await inbox.getByRole("row", { name: bad }).innerText(), /line 2/);
  assert.match(await inbox.innerText(), /Left alone.*big\.csv\.part/);
  assert.equal(await inbox.locator("img").count(), 0);
  await inspect(page, "operator-inbox");

  writeFileSync(join(folder, bad), "1\n");
  writeFileSync(join(folder, "log.csv"), "\n", { flag: "a" });
  await inbox.getByRole("heading", { name: "The folder is read" }).waitFor();
  renameSync(folder, `${folder}-away`);
  await inbox.getByText("cannot read the folder in").waitFor();
});
