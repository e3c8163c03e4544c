/** A value's individuals and EWMA charts, with the points that break a rule. */

import { address, get, whenChanged } from "./api.js";
import { card, choices, facts, field, fill, form, h, keep, note, table } from "./dom.js";
import { figure } from "./figure.js";
import { amount, range, when } from "./format.js";
import { resultLink } from "./signs.js";

/** @typedef {import("./api.js").Trend} Trend */

const MOST_LISTED = 20;

/** @param {Trend} trend */
function limits({ control, unit, min, max, fixed, points, left_out: leftOut }) {
  const source = fixed ? "fixed in the configuration" : "estimated from the results shown, so they move as results arrive";
  return facts([
    ["Specification", range(min, max, unit) ?? "none"],
    ["Control limits", control ? `${range(control.lower, control.upper, unit)}; ${source}` : "none until there are 10 results that differ"],
    ["Centre", amount(control?.centre, unit)],
    ["Sigma", amount(control?.sigma, unit, 3)],
    ["Results shown", `${points.length}`],
    ["Left out", leftOut > 0 && `${leftOut}, which are invalid or lack this value`],
  ]);
}

/** @param {Trend} trend @param {Record<string, string>} meanings */
function breaches({ points, unit, control }, meanings) {
  const broken = points.filter((point) => point.chart?.rules.length).reverse();
  const rows = broken
    .slice(0, MOST_LISTED)
    .map((point) => [
      resultLink(point, point.sample),
      keep(amount(point.value, unit)),
      point.chart?.rules.map((rule) => meanings[rule]).join("; "),
      keep(when(point.time)),
    ]);
  return broken.length === 0
    ? [note(control ? "✓ No result shown breaks a rule." : "The rules need control limits.")]
    : [
        table(["Sample", "Value", "Rule", "Time"], rows, "flows"),
        broken.length > MOST_LISTED && note(`And ${broken.length - MOST_LISTED} earlier ones.`),
      ];
}

/** @param {URLSearchParams} query @param {import("./api.js").State} first @returns {import("./api.js").View} */
export function trends(query, first) {
  const isCheck = query.get("chart") === "check";
  const asked = Object.fromEntries(["chart", "method", "value", "points", "sample"].map((name) => [name, query.get(name)]));
  const [plot, summary, list] = [figure(600), h("div"), h("div")];
  const current = asked.method ?? first.status.method;
  const [method, value] = [h("select", { name: "method" }, ...choices([[current, current]])), h("select", { name: "value" })];
  const counts = ["25", "100", "300", "1000"].map((count) => /** @type {[string, string]} */ ([count, count]));
  const controls = form(
    "row",
    (values) => (location.hash = address("#/trends", values.method === current ? values : { ...values, value: null })),
    first.has_check &&
      field(
        "Chart",
        h(
          "select",
          { name: "chart" },
          ...choices(
            [
              ["", "Product"],
              ["check", "Check sample"],
            ],
            asked.chart,
          ),
        ),
      ),
    !isCheck && field("Method", method),
    !isCheck && field("Value", value),
    field("Latest results", h("select", { name: "points" }, ...choices(counts, asked.points ?? "100"))),
    !isCheck && field("Sample name holds", h("input", { name: "sample", type: "search", value: asked.sample ?? "" })),
    h("button", "primary", "Show"),
  );
  get("api/methods").then(
    (/** @type {import("./api.js").Methods} */ { methods }) =>
      fill(
        method,
        ...choices(
          [...new Set([current, ...methods])].map((name) => [name, name]),
          current,
        ),
      ),
    () => {},
  );

  const refresh = whenChanged(async (edition) => {
    /** @type {{trend: Trend, rules: Record<string, string>}} */
    const { trend, rules } = await get(address("api/trend", asked));
    fill(
      value,
      ...choices(
        trend.values.map((name) => [name, name]),
        trend.value,
      ),
    );
    fill(summary, limits(trend));
    fill(list, ...breaches(trend, rules));
    if (trend.points.length > 0) {
      plot.show(
        "api/trend.svg",
        asked,
        `Individuals and EWMA charts of ${trend.value}. The rules that are broken are listed below.`,
        edition,
      );
    } else {
      plot.say("No valid result fits.");
    }
  }, plot.say);

  return {
    element: h(
      "div",
      "stack",
      h("h1", "unseen", "Trends"),
      card("Control charts", controls, plot.element),
      h("div", "pair", card("Limits", summary), card("Broken rules, newest first", list)),
    ),
    update: ({ latest }) => void refresh(`${latest?.seq} ${plot.element.clientWidth}`),
  };
}
