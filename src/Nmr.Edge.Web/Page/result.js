/** One result: its values, plots, uncertainty budgets and provenance. */

import { get, whenChanged } from "./api.js";
import { card, facts, fill, h, keep, note, table } from "./dom.js";
import { figure } from "./figure.js";
import { amount, quantity, range, when } from "./format.js";
import { badge, labelLine, verdicts } from "./signs.js";

/** @typedef {import("./api.js").Result} Result @typedef {import("./api.js").Details} Details */

/** The label and unit of each acquisition setting whose name does not say enough. @type {Record<string, [string, string]>} */
const settings = {
  frequency_hz: ["Frequency", "MHz"],
  pulse_90: ["90° pulse", "s"],
  recovery_delay: ["Recovery delay", "s"],
  adc_range: ["Converter range", "V"],
  receiver_phase: ["Receiver phase", "°"],
  offset_hz: ["Resonance offset", "Hz"],
  magnet_celsius: ["Magnet", "°C"],
  pulseq_sha256: ["Pulseq file, SHA-256", ""],
};

/** @param {Result} result @param {Details} details */
function valuesCard({ values, verdict, notes, flags, class: sort }, { limits }) {
  const rows = Object.entries(values).map(([name, value]) => [
    name,
    value.widened_by
      ? h("td", {}, quantity(value), note(`widened by ${Object.keys(value.widened_by).join(", ")}`))
      : keep(quantity(value)),
    Object.hasOwn(limits, name) && `must be ${range(limits[name].min, limits[name].max, value.unit)}`,
  ]);
  return card(
    "Values",
    verdict === "invalid" && h("p", {}, h("strong", {}, "This measurement cannot be trusted. Do not use its values.")),
    ...(notes ?? []).map((text) => h("p", {}, text)),
    facts([
      ["Class", sort],
      ["Flags", flags.join(", ")],
    ]),
    rows.length > 0 && table(["Name", "Value (95 % interval)", "Specification"], rows, "flows values"),
  );
}

/** @param {Result} result */
function budgetsCard({ budgets = {}, values }) {
  const parts = Object.entries(budgets).flatMap(([name, { sources, dof }]) => {
    const { u, unit } = values[name];
    const rows = sources.map(({ name: source, u: part, share }) => [
      source,
      keep(amount(part, unit, 2)),
      h("td", {}, h("progress", { value: share, ariaHidden: "true" }), `${(100 * share).toFixed(1)}\u00a0%`),
    ]);
    const freedom = dof === null ? "infinite" : dof.toFixed(0);
    return [
      h("p", {}, h("strong", {}, name), `: standard uncertainty ${amount(u, unit, 2)}, with ${freedom} degrees of freedom`),
      table(["Source", "Contribution", "Share of the variance"], rows, "flows values"),
    ];
  });
  return card(
    "Uncertainty budget",
    ...(parts.length > 0 ? parts : [note("No calibration or model was applied. Each interval comes from the analysis alone.")]),
  );
}

/** @param {[string, unknown]} setting @returns {[string, string | null]} */
function settingRow([name, value]) {
  const [label, unit] = settings[name] ?? [name[0].toUpperCase() + name.slice(1).replaceAll("_", " "), ""];
  if (typeof value === "number") {
    return [label, unit === "MHz" ? amount(value / 1e6, unit, 9) : amount(value, unit)];
  }
  return [
    label,
    typeof value === "boolean" ? (value ? "yes" : "no") : typeof value === "string" || value === null ? value : JSON.stringify(value),
  ];
}

/** @param {Result} result @param {Details} details */
function provenanceCard({ provenance, calibrations = [], ...result }, { method_text: text }) {
  /** @param {[string, string]} calibration @returns {[string, string]} */
  const calibrationRow = ([name, hash]) => {
    const used = calibrations.find((each) => each.name === name);
    return [
      `${used?.kind === "model" ? "Model" : "Calibration"} ${name}`,
      `${used ? `version ${used.version}` : "not applied"}, SHA-256 ${hash}`,
    ];
  };
  return card(
    "Provenance",
    facts([
      ["Instrument", result.instrument + (result.simulated ? " (simulator)" : "")],
      ["Time (UTC)", result.time],
      ["Id", result.id],
      ["Software", provenance?.software],
      [`Method ${result.method}`, provenance && `SHA-256 ${provenance.method_sha256}`],
      ...Object.entries(provenance?.calibrations ?? {}).map(calibrationRow),
      ["File", provenance?.file_sha256 && `SHA-256 ${provenance.file_sha256}`],
    ]),
    text && h("details", {}, h("summary", {}, "The method's text"), h("pre", {}, text)),
  );
}

/** @param {Result} result @param {Details} details */
function heading(result, { has_signal: hasSignal }) {
  const { seq, sample, verdict, time, method, simulated } = result;
  const link = (/** @type {string} */ href, /** @type {string} */ label) => h("a", { className: "button", href }, label);
  return h(
    "div",
    "row spread",
    h(
      "div",
      {},
      h("h1", {}, sample, badge(verdicts[verdict])),
      note(`Result ${seq} · ${when(time)} · ${method}${simulated ? " · simulated" : ""}`),
      labelLine(result),
    ),
    h(
      "div",
      "row",
      seq > 1 && link(`#/results/${seq - 1}`, "← Previous"),
      link(`#/results/${seq + 1}`, "Next →"),
      hasSignal && link(`api/results/${seq}/signal`, "Raw signal"),
      link(`api/results/${seq}`, "JSON"),
    ),
  );
}

/** @param {number} seq @returns {import("./api.js").View} */
export function resultView(seq) {
  const element = h("div", "stack", note("Loading…"));
  let draw = () => {};
  const load = whenChanged(
    async () => {
      /** @type {[Result, Details]} */
      const [result, details] = await Promise.all([get(`api/results/${seq}`), get(`api/results/${seq}/details`)]);
      const plots = details.plots.map((caption) => ({ caption, ...figure(520) }));
      const plotCards = plots.map((plot) => card(plot.caption, plot.element));
      const acquisition = result.provenance?.acquisition ?? result.provenance?.conditions;
      element.replaceChildren(
        heading(result, details),
        h(
          "div",
          "pair",
          h("div", "stack", valuesCard(result, details), budgetsCard(result)),
          h(
            "div",
            "stack",
            ...(plots.length > 0 ? plotCards : [card("Signal", note("No signal that can be drawn is kept."))]),
            acquisition && card("Acquisition", h("div", "columns", facts(Object.entries(acquisition).map(settingRow)))),
          ),
        ),
        provenanceCard(result, details),
      );
      draw = () => plots.forEach((plot, index) => plot.show(`api/results/${seq}/plot.svg`, { index }, plot.caption));
      draw();
    },
    (message) => fill(element, h("h1", {}, `Result ${seq}`), note(message)),
  );

  return {
    element,
    update() {
      load("once");
      draw();
    },
  };
}
