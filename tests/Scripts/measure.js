// measure.js CHROMIUM HAND OFF: measures samples by hand, on a phone. HAND is the page of a simulator with --sampler hand, and OFF of one
// that also has --commands off. It prints each claim once it holds.

import assert from "node:assert/strict";
import { chromium } from "playwright-core";

const [executablePath, hand, off] = process.argv.slice(2);
const markup = "<img src=x onerror=alert(1)>";
const browser = await chromium.launch({ executablePath });

try {
  const page = await browser.newPage({ viewport: { width: 360, height: 800 } });
  page.setDefaultTimeout(60_000);

  /** @type {string[]} */
  const troubles = [];
  /** @type {Record<string, unknown>[]} */
  const sent = [];
  page.on("pageerror", (error) => troubles.push(error.message));
  page.on("dialog", (dialog) => troubles.push(`a dialog: ${dialog.message()}`));
  page.on("request", (request) => request.method() === "POST" && sent.push({ ...request.postDataJSON(), id: "" }));
  const form = page.locator("section", { has: page.getByRole("heading", { name: "Measure a sample" }) });
  const typed = () => form.locator("input").evaluateAll((/** @type {HTMLInputElement[]} */ inputs) => inputs.map((input) => input.value));

  await page.goto(hand);
  await page.getByText("Waiting for a sample").waitFor();
  assert.equal(await page.getByRole("button", { name: "Pause" }).count(), 0);
  await page.getByLabel("Mass (g)").fill("1,234.5");
  await page.keyboard.press("Enter");
  await page.getByLabel("Mass (g)").fill("0");
  await page.keyboard.press("Enter");
  await page.getByRole("status").getByText('Not done. The field "mass_g" must be from').waitFor();
  assert.deepEqual(sent.splice(0), [{ id: "", command: "measure", mass_g: 0 }]);
  assert.equal(await page.getByLabel("Mass (g)").inputValue(), "0");
  console.log("a wrong mass is refused");

  // The state is held back, so that the result cannot arrive between the presses.
  await page.route("**/api/state", (route) => route.abort());
  await page.getByRole("alert").getByText("Connection lost").waitFor();
  await page.getByLabel("Sample name").focus();
  for (const text of [markup, "0,625", "-4,5", `L7 ${markup}`, "Ana"]) {
    await page.keyboard.type(text);
    await page.keyboard.press("Tab");
  }
  await page.keyboard.press("Enter");
  await page.keyboard.press("Enter");
  await form.getByText(`Measuring ${markup}, 0.625 g, as result 1`).waitFor();
  await page.keyboard.press("Enter");
  await page.unroute("**/api/state");
  await form.getByRole("link", { name: markup }).waitFor();
  assert.deepEqual(sent, [
    { id: "", command: "measure", sample: markup, mass_g: 0.625, temperature_c: -4.5, lot: `L7 ${markup}`, operator: "Ana" },
  ]);
  assert.deepEqual(await typed(), ["", "", "", `L7 ${markup}`, "Ana"]);
  assert.equal(await page.locator("main img[src=x]").count(), 0);
  assert.ok((await page.evaluate(() => document.documentElement.scrollWidth)) <= 360);
  console.log("three presses measure one sample");

  await page.keyboard.type("second");
  await page.keyboard.press("Enter");
  await form.getByRole("link", { name: "second" }).waitFor();
  await page.goto(`${hand}#/results/1`);
  await page.getByRole("heading", { name: markup }).waitFor();
  await page.getByText(`Lot L7 ${markup} · Operator Ana · -4.5 °C`).waitFor();
  await page.getByRole("link", { name: "Commands" }).click();
  await page.getByText("Other commands are off").waitFor();
  assert.ok(await page.getByRole("button", { name: "Pause" }).isDisabled());
  await page.getByRole("link", { name: "Overview" }).click();
  await form.getByText(`Lot L7 ${markup} · Operator Ana`).waitFor();
  assert.deepEqual(await typed(), ["", "", "", `L7 ${markup}`, "Ana"]);
  console.log("the lot and the operator are kept");

  await page.goto(off);
  await form.getByText("start the service with --commands http").waitFor();
  assert.ok(await form.getByRole("button", { name: "Measure" }).isDisabled());
  assert.deepEqual(troubles, []);
  console.log("the option is named");
} finally {
  await browser.close();
}
