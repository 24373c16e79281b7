// Who vouches, on the verification page in Chromium.

import assert from "node:assert/strict";
import test from "node:test";
import { TestLog, startChain } from "./dossier-support.js";
import {
  DESKTOP, NO_SERVICE, PHONE, STATEMENT, columnOf, drop, inspect, reaches, saved, siteOf, startStaticHost, statementOf, summaryOf, textOf, trust,
} from "./page-support.js";
import { launchBrowser, newPage } from "./support.js";

const SEPOLIA = 11155111;
const whoOf = async (page) => (await summaryOf(page)).Who;

test("who vouches", async (t) => {
  const browser = await launchBrowser(t);
  const chain = await startChain(t, ["--chain-id", String(SEPOLIA)]);
  const stranger = { ...chain, publisher: chain.accounts[1] };
  const [ours, theirs] = [new TestLog(chain), new TestLog(stranger)];
  await ours.append("L-0042", [{ temp: 9 }, { temp: 8 }]).publish();
  await theirs.append("L-0042", [{ temp: 4 }, { temp: 3 }]).publish();
  const open = async (t, site, text, options = DESKTOP) => {
    const page = await newPage(t, browser, { allow: NO_SERVICE, ...options });
    await page.goto(await startStaticHost(t, site));
    await drop(page, { "sent.json": text });
    return page;
  };

  await t.test("a stranger's receipt or lot gets no green on a site", async (t) => {
    for (const text of [theirs.receipt("1.1.1"), theirs.dossier()]) {
      const page = await open(t, siteOf(chain), text, PHONE);
      await inspect(page, "other_publisher");
      assert.match(await whoOf(page), new RegExp(`^Recorded by ${stranger.publisher}\\s+This is not the publisher of 127`));
      assert.equal(await page.locator("main .good").count(), 0);
      assert.doesNotMatch(await textOf(page), /Alpine|Certified/);
    }
  });

  await t.test("a stranger's row among the site's is marked, and kept out of the chart and the CSV's values", async (t) => {
    const page = await open(t, siteOf(chain), `${ours.receipts()}${theirs.receipt("1.1.3")}`);
    await inspect(page, "other_publisher", "mixed");
    assert.deepEqual(await columnOf(page, "Standing"), ["Not this site's", "Certified", "Certified"]);
    assert.match(await textOf(page, "#chart"), /Lowest 8 /);
    assert.match(await saved(page, "#download-csv"), /"Not this site's",[^,]+,0x\w+,,"\{""temp"":3\}"\r\n$/);
    await page.locator("#table tbody button").first().click();
    await page.getByRole("heading", { name: "On the chain, but not this site's", exact: true }).waitFor();
  });

  await t.test("the statement may be at the top of the origin, and must name the chain too", async (t) => {
    const site = { ...siteOf(chain), [STATEMENT]: 404, [`/${STATEMENT}`]: statementOf(chain) };
    const page = await open(t, site, ours.receipt("1.1.1"));
    await reaches(page, "valid");
    assert.equal(await whoOf(page), `Recorded by Alpine Dairy, as stated by ${new URL(page.url()).host}`);
    assert.match(await textOf(page), /This is on Sepolia, which is for testing.*Sepolia \(id 11155111\)/s);
    const explorer = await page.getByRole("link", { name: "See it on sepolia.etherscan.io" }).first().getAttribute("href");
    assert.equal(explorer, `https://sepolia.etherscan.io/address/${chain.publisher}`);

    const elsewhere = { ...siteOf(chain), [STATEMENT]: statementOf({ ...chain, chainId: 1 }) };
    await reaches(await open(t, elsewhere, ours.receipt("1.1.1")), "other_publisher");
  });

  await t.test("a statement that cannot be read never turns green, and is asked for again", async (t) => {
    for (const answer of [503, 302, 404, { version: 2 }]) {
      const site = { ...siteOf(chain), [STATEMENT]: answer };
      const page = await open(t, site, ours.receipt("1.1.1"), { ...PHONE, allow: [/rootseal\.json/] });
      await reaches(page, "site_unknown");
      assert.match(await whoOf(page), /Cannot tell whether this is the site's publisher: the site/);
      if (answer === 503) await inspect(page, "site_unknown");
      site[STATEMENT] = statementOf(chain);
      await reaches(page, "valid");
    }
  });

  await t.test("without a statement, it says what the visitor knows and no more", async (t) => {
    const page = await open(t, {}, ours.receipt("1.1.1"));
    await reaches(page, "no_node");
    assert.equal(await whoOf(page), `Unproved: it names ${chain.publisher}`);
    await trust(page, { rpc: chain.url });
    await reaches(page, "valid");
    assert.match(await whoOf(page), /Nobody here vouches for this address/);
    await trust(page, { publisher: chain.publisher });
    await page.getByText("the address that you expected").waitFor();

    const headers = { "access-control-allow-origin": "*" };
    await page.route(`https://dairy.example/${STATEMENT}`, (route) => route.fulfill({ json: statementOf(chain), headers }));
    await trust(page, { publisher: "dairy.example" });
    await page.getByText("Recorded by Alpine Dairy, as stated by dairy.example").waitFor();
    await drop(page, { "sent.json": theirs.dossier() });
    await reaches(page, "wrong_publisher");
    await trust(page, { publisher: "1.2" });
    await reaches(page, "bad_setting");
    await trust(page, { publisher: "" });
    await drop(page, { "ours.json": ours.receipt("1.1.1"), "theirs.json": theirs.receipt("1.1.1") });
    await reaches(page, "several_publishers");
  });
});
