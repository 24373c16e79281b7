import assert from "node:assert/strict";
import { test } from "node:test";

import { MARKUP, PHONE, checkIn, currentCode, inspect, receiptOnceCertified, signIn, startBoth, until } from "./attendance-support.js";
import { ANVIL_KEY, launchBrowser, newPage, newStore, readQrCode, startAnvil, startServer } from "./support.js";

const ADDRESS = "0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAed";
const checkedIn = (page) => page.getByRole("heading", { name: "You’re checked in" }).waitFor();
const posterOf = (server, event) => `${server.url}/poster#event=${event.id}&key=${event.displayKey}`;
const scan = (page) => until(() => readQrCode(page.getByAltText("QR code")));

test("two attractions, a failed transaction, more visitors, one mined transaction, every visitor verified", async (t) => {
  const browser = await launchBrowser(t);
  const anvil = await startAnvil(t);
  const store = newStore(t, { ROOTSEAL_PRIVATE_KEY: ANVIL_KEY });
  await store.cli("init", "--rpc", anvil.url, "--confirmations", "1");
  await anvil.rpc("evm_setAutomine", false);
  const server = await startServer(t, { store, args: ["--public-rpc", anvil.url] });
  const operator = await newPage(t, browser);
  await signIn(operator, server);

  const posters = {};
  for (const title of ["Clock Tower", "Maritime Museum"]) {
    await operator.getByText("New event or attraction").click();
    await operator.getByLabel("Title").fill(title);
    await operator.getByRole("button", { name: "Create" }).click();
    const opened = operator.context().waitForEvent("page");
    await operator.getByRole("link", { name: `Poster for ${title}` }).click();
    const poster = await opened;
    await poster.emulateMedia({ media: "print" });
    posters[title] = await scan(poster);
    await poster.close();
  }

  const visits = [];
  const visit = async (title, name) => {
    const phone = await newPage(t, browser, PHONE);
    await phone.goto(posters[title]);
    await phone.getByLabel("Your name").fill(name);
    await phone.getByRole("button", { name: "Check in" }).click();
    await phone.getByText("Pending", { exact: true }).waitFor();
    visits.push({ phone, title, name });
  };
  const attemptFor = async (records) => {
    await operator.getByRole("button", { name: "Certify now" }).click();
    return until(async () => {
      const { attempt } = await server.api("GET", "v1/status");
      return attempt?.records === records && (await anvil.rpc("eth_getTransactionByHash", attempt.transaction)) && attempt;
    });
  };

  await visit("Clock Tower", "Ada Quill");
  await visit("Maritime Museum", "Grace Wren");
  const failed = await attemptFor(2);
  await operator.getByText(/Waiting for transaction \S+ to be mined/).waitFor();
  await operator.getByText(failed.transaction).waitFor();
  await inspect(operator, "operator-in-flight");
  assert.equal(await anvil.rpc("anvil_dropTransaction", failed.transaction), failed.transaction);

  await visit("Clock Tower", "Edsger Vale");
  await visit("Maritime Museum", "Barbara Finch");
  await visit("Clock Tower", "Leslie Moor");
  const mined = await attemptFor(5);
  assert.equal(mined.nonce, failed.nonce);
  await anvil.rpc("evm_mine");
  await operator.getByRole("heading", { name: "Everything is certified" }).waitFor();
  // The spend also counts the registry's deployment.
  await operator.getByText("2 transactions, 3 attempts").waitFor();
  assert.equal(Number(await anvil.rpc("eth_getTransactionCount", mined.sender, "pending")), failed.nonce + 1);
  assert.equal(await anvil.rpc("eth_getTransactionReceipt", failed.transaction), null);
  assert.equal((await anvil.rpc("eth_getTransactionReceipt", mined.transaction)).status, "0x1");

  for (const { phone, title, name } of visits) {
    const askedChain = phone.waitForRequest((request) => request.url().startsWith(anvil.url) && request.postData()?.includes("eth_call"));
    await phone.getByRole("link", { name: "Open my proof" }).click();
    await askedChain;
    await phone.getByRole("heading", { name: "Certified", exact: true }).waitFor();
    const text = await phone.getByRole("main").innerText();
    assert.ok(text.includes(title));
    assert.deepEqual(visits.map((each) => each.name).filter((each) => text.includes(each)), [name]);
  }
});

test("on a phone, by keyboard: a typo, a double tap, a reload, and markup that stays text", async (t) => {
  const { server, browser } = await startBoth(t);
  const event = await server.api("POST", "v1/events", { title: MARKUP });
  const phone = await newPage(t, browser, { ...PHONE, allow: [/status of 4(00|10)/] });
  await phone.goto(posterOf(server, event));
  const url = await scan(phone);
  assert.equal(await phone.locator("h1").textContent(), MARKUP);
  await inspect(phone, "poster-phone");

  await phone.goto(url);
  await phone.getByLabel("Your name").waitFor();
  assert.equal(await phone.locator("h1").textContent(), MARKUP);
  const { keyboard } = phone;
  await keyboard.press("Tab");
  await keyboard.type(MARKUP);
  for (const key of ["Tab", "Enter", "Tab"]) await keyboard.press(key);
  await keyboard.type(`${ADDRESS.slice(0, -1)}e\n`);
  await phone.getByRole("alert").getByText("has a typo").waitFor();
  await inspect(phone, "checkin-form");
  for (const key of ["Backspace", "d", "Enter", "Enter"]) await keyboard.press(key);
  await checkedIn(phone);
  await keyboard.press("Tab");
  const link = await phone.locator(":focus").getAttribute("href");
  await inspect(phone, "checkin-pending");

  await phone.reload();
  await checkedIn(phone);
  assert.equal(await phone.getByLabel("Your link").inputValue(), link);
  assert.equal((await server.api("POST", `v1/events/${event.id}/close`)).checkIns, 1);
  await phone.getByText("Certified", { exact: true }).waitFor();
  const { record } = await receiptOnceCertified(server, link.split("/").pop());
  assert.ok(record.startsWith(`{"address":"${ADDRESS.toLowerCase()}","event":`));
  assert.equal(JSON.parse(record).name, MARKUP);

  await phone.reload();
  await phone.getByRole("alert").getByText(`Check-in for ${MARKUP} has closed`).waitFor();
  assert.equal(await phone.getByLabel("Your link").inputValue(), link);
});

test("a screen rotates its code; an old one fails, but whoever scanned it in time can finish", async (t) => {
  const { server, browser } = await startBoth(t);
  const event = await server.api("POST", "v1/events", { title: "Harbour Lights Festival", rotateSeconds: 4, endsAt: "2099-06-01T22:00:00Z" });
  const [screen, slow, late] = await Promise.all([{}, PHONE, PHONE].map((options) => newPage(t, browser, { ...options, allow: [/status of 403/] })));
  await screen.goto(posterOf(server, event));
  const { url, code } = await currentCode(server, event);
  await slow.goto(url);
  await slow.getByLabel("Your name").waitFor();
  await inspect(screen, "screen");
  await inspect(slow, "checkin-fresh");
  await until(async () => (await checkIn(server, event, code, { address: "none" })).status === 403);

  await late.goto(url);
  await late.getByRole("alert").getByText("scan the QR code again").waitFor();
  await inspect(late, "checkin-expired");
  await slow.reload();
  await slow.getByRole("button", { name: "Check in" }).dblclick();
  await checkedIn(slow);
  const next = await scan(screen);
  assert.notEqual(next, url);
  await late.goto(next);
  await late.getByRole("button", { name: "Check in" }).click();
  await checkedIn(late);
  assert.equal((await server.api("POST", `v1/events/${event.id}/close`)).checkIns, 2);
  await screen.getByText("Check-in has closed").waitFor();
});

test("a poster prints on one sheet, however long its title", async (t) => {
  const { server, browser } = await startBoth(t);
  for (const title of ["Clock Tower", "W".repeat(30), "Wide Words ".repeat(18)]) {
    const page = await newPage(t, browser, { viewport: { width: 688, height: 1017 } });
    await page.goto(posterOf(server, await server.api("POST", "v1/events", { title, endsAt: "2099-06-01T22:00:00Z" })));
    await page.emulateMedia({ media: "print" });
    await page.getByAltText("QR code").waitFor();
    await inspect(page, `poster-${title.length}`);
    for (const format of ["A4", "Letter"]) {
      assert.equal((await page.pdf({ format })).toString("latin1").match(/\/Type \/Page\b/g).length, 1, `${format}: ${title}`);
    }
  }
});
