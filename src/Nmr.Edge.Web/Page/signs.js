/** How verdicts, states and alarms look: always a sign and a word, so that colour is never the only clue. */

import { h, keep, table } from "./dom.js";
import { amount, quantity, when } from "./format.js";
import { isUnderWay } from "./order.js";

/** @typedef {{tone: "good" | "bad" | "warn" | "plain", sign: string, word: string}} Look */

/** @type {Record<import("./api.js").Verdict, Look>} */
export const verdicts = {
  pass: { tone: "good", sign: "✓", word: "Pass" },
  fail: { tone: "bad", sign: "✕", word: "Fail" },
  invalid: { tone: "warn", sign: "?", word: "Invalid" },
};

/** @param {import("./api.js").State} state @returns {Look} */
export function stateLook({ status, alive }) {
  if (!alive || status.alarms.some((alarm) => alarm.blocking)) {
    return { tone: "bad", sign: "✕", word: alive ? "Fault" : "Stalled" };
  }
  if (status.state === "running" && status.sampler === "hand") {
    return isUnderWay() ? { tone: "good", sign: "►", word: "Measuring" } : { tone: "plain", sign: "…", word: "Waiting" };
  }
  return status.state === "running"
    ? { tone: "good", sign: "►", word: "Running" }
    : { tone: "warn", sign: "▌▌", word: status.state === "paused" ? "Paused" : "Held" };
}

/** @param {import("./api.js").Alarm[]} alarms @returns {Look} */
export function alarmsLook(alarms) {
  return alarms.length === 0
    ? { tone: "plain", sign: "✓", word: "No alarm" }
    : {
        tone: alarms.some((alarm) => alarm.blocking) ? "bad" : "warn",
        sign: "▲",
        word: `${alarms.length} alarm${alarms.length > 1 ? "s" : ""}`,
      };
}

/** @param {Look} look */
export const signed = ({ sign, word }) => [h("span", { ariaHidden: "true" }, `${sign} `), word];

/** @param {Look} look */
export const badge = (look) => h("span", `badge ${look.tone}`, ...signed(look));

/** @param {{seq: number}} result @param {string} text */
export const resultLink = ({ seq }, text) => h("a", { href: `#/results/${seq}` }, text);

/**
 * The value that matters most. An invalid result's numbers are not to be trusted, so it has none.
 * @param {import("./api.js").Result} result
 */
export function headline({ verdict, values }) {
  const [first] = Object.entries(values);
  return verdict === "invalid" || !first ? null : `${first[0]} ${quantity(first[1])}`;
}

/** What an operator said of the sample, if anything. @param {import("./api.js").Result} result */
export function labelLine({ lot, operator, temperature_c: celsius }) {
  const parts = [lot && `Lot ${lot}`, operator && `Operator ${operator}`, amount(celsius, "°C")].filter(Boolean);
  return parts.length > 0 && h("p", {}, parts.join(" · "));
}

/** @param {import("./api.js").Result[]} results */
export function resultTable(results) {
  return table(
    ["Verdict", "Sample", "Value (95 % interval)", "Class", "Flags", "Method", "Time", "Seq"],
    results.map((result) => [
      keep(badge(verdicts[result.verdict])),
      resultLink(result, result.sample.trim() || "(no name)"),
      keep(headline(result)),
      result.class,
      result.flags.join(", "),
      result.method + (result.simulated ? " (simulated)" : ""),
      keep(when(result.time)),
      keep(`#${result.seq}`),
    ]),
    "flows",
  );
}
