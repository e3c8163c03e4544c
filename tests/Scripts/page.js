// page.js CHROMIUM URL INBOX DECAY: uses the page as people would. The service watches INBOX, and has the users of Plant.cs.
// It prints each claim once it holds. After "ready to lose the instrument", the service is to be stopped.

import assert from "node:assert/strict";
import { copyFileSync, mkdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { chromium } from "playwright-core";

const [executablePath, url, inbox, decay] = process.argv.slice(2);
const hostile = "<script>document.body.remove()</script><img src=x onerror=alert(1)>.csv";
const browser = await chromium.launch({ executablePath });

/** @type {string[]} */
const troubles = [];

/** @param {string} name */
function save(name) {
  mkdirSync(dirname(join(inbox, name)), { recursive: true });
  copyFileSync(decay, join(inbox, name));
}

/** Signs in with the keyboard alone. @param {string} user @param {number} width */
async function open(user, width) {
  const page = await browser.newPage({ viewport: { width, height: 800 } });
  page.setDefaultTimeout(60_000);
  page.on("pageerror", (error) => troubles.push(error.message));
  page.on("dialog", (dialog) => troubles.push(`a dialog: ${dialog.message()}`));
  page.on("request", (request) => request.url().replace("blob:", "").startsWith(url) || troubles.push(`a request to ${request.url()}`));
  await page.goto(url);
  await page.getByRole("heading", { name: "Sign in" }).waitFor();
  await page.keyboard.type(user);
  await page.keyboard.press("Tab");
  await page.keyboard.type(`secret-of-${user}`);
  await page.keyboard.press("Enter");
  await page.locator(".tile", { hasText: "Running" }).waitFor();
  return page;
}

try {
  const [ana, vic] = [await open("ana", 1280), await open("vic", 360)];
  const newest = ana.locator(".tile", { hasText: "Newest result" });
  await newest.getByText("None yet").waitFor();
  save("first.csv");
  await newest.getByRole("link", { name: "first.csv" }).waitFor();
  assert.match(await newest.innerText(), /PASS\s+t2 (79|80)\.\d+ ± [\d.]+ ms/);
  await ana.getByRole("img", { name: "The signal of first.csv" }).waitFor();
  assert.ok(await ana.locator("#simulator").isHidden());
  console.log("results arrive live");

  save(hostile);
  await newest.getByRole("link", { name: hostile }).click();
  await ana.getByRole("heading", { name: hostile }).waitFor();
  await ana.getByRole("img", { name: "Signal, fit and residuals" }).waitFor();
  await ana.getByRole("link", { name: "History" }).click();
  await ana.getByLabel("Sample name holds").fill("<script>");
  await ana.keyboard.press("Enter");
  await ana.waitForURL(/sample=/);
  await ana.getByRole("link", { name: hostile }).waitFor();
  assert.equal(await ana.locator("tbody tr").count(), 1);
  assert.equal(await ana.locator("main script, main img[src=x]").count(), 0);
  console.log("a sample's name stays text");

  await vic.getByRole("link", { name: "Commands" }).click();
  await vic.getByText("Only an operator may send commands").waitFor();
  assert.ok(await vic.getByRole("button", { name: "Pause" }).isDisabled());

  // The service itself must refuse, even if the button is made to work.
  await vic.getByRole("button", { name: "Pause" }).evaluate((/** @type {HTMLElement} */ button) => {
    button.closest("fieldset")?.removeAttribute("disabled");
    button.click();
  });
  await vic.getByRole("status").getByText("Not done. Only an operator may send pause, and vic is a viewer.").waitFor();
  await vic.getByRole("button", { name: "Close" }).click();
  console.log("a viewer is refused");

  await ana.getByRole("link", { name: "Overview" }).click();
  await ana.getByRole("button", { name: "Acknowledge check-due" }).click();
  await ana.getByText("Acknowledged by ana").waitFor();
  await ana.getByRole("button", { name: "Pause" }).press("Enter");
  await ana.locator(".tile", { hasText: "Paused" }).waitFor();
  assert.ok(await ana.getByRole("heading", { name: "Measure a sample" }).isHidden(), "an inbox has no sample to describe");
  await vic.getByRole("row", { name: /pause.*done.*ana over http/ }).waitFor();
  await ana.getByRole("link", { name: "Commands" }).click();
  const text = '[[analyse]]\nstep = "ilt"\n';
  await ana
    .getByLabel("A method's TOML file")
    .setInputFiles({ name: "spread.toml", mimeType: "text/plain", buffer: Buffer.from(`\ufeff${text}`, "utf16le") });
  await ana.getByRole("button", { name: "Upload and use" }).click();
  await ana.locator("#summary").getByText("Method spread").waitFor();
  console.log("a command works");

  for (const [view, sign] of [
    ["", "Recent results"],
    ["trends?method=relaxation", "Results shown"],
    ["history", "first.csv"],
    ["results/2", "Provenance"],
    ["health", "Outbox"],
    ["commands", "ana over http"],
  ]) {
    await vic.goto(`${url}#/${view}`);
    await vic.getByText(sign).first().waitFor();
    assert.ok((await vic.evaluate(() => document.documentElement.scrollWidth)) <= 360, `"${view}" is wider than the phone`);
  }
  console.log("every view fits a phone");

  assert.equal(await ana.getByRole("alert").innerText(), "");
  console.log("ready to lose the instrument");
  await ana.getByRole("alert").getByText("Connection lost").waitFor();
  assert.deepEqual(troubles, []);
  console.log("the loss is shown");
} finally {
  await browser.close();
}
