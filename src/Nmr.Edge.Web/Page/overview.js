/** What is read across a room: state, verdict and alarms, over the newest signal and the trend. */

import { get, whenChanged } from "./api.js";
import { card, fill, h, note } from "./dom.js";
import { figure } from "./figure.js";
import { span, when } from "./format.js";
import { measureForm } from "./measure.js";
import { hindrance, send } from "./send.js";
import { alarmsLook, badge, headline, labelLine, resultLink, resultTable, signed, stateLook, verdicts } from "./signs.js";

/** @typedef {import("./api.js").State} State */

/** @param {string} title @param {import("./signs.js").Look} look @param {import("./dom.js").Child[]} children */
const tile = (title, look, ...children) =>
  h("section", `card tile ${look.tone}`, h("h2", {}, title), h("p", "big", ...signed(look)), ...children);

/** @param {State} state */
function lineTile(state) {
  const { status, counts } = state;
  const [command, label] = status.holds.includes("paused") ? ["start", "Start"] : ["pause", "Pause"];
  return tile(
    "Line",
    stateLook(state),
    h(
      "p",
      {},
      stateLook(state).word === "Waiting" && "Waiting for a sample · ",
      `Method ${status.method}`,
      status.holds.length > 0 && stateLook(state).word !== "Paused" && ` · held: ${status.holds.join(", ")}`,
    ),
    h(
      "div",
      "row spread",
      h("span", {}, `This run: ${counts.pass} pass, ${counts.fail} fail, ${counts.invalid} invalid`),
      !hindrance(state, command) && h("button", { onclick: () => send(command) }, label),
    ),
  );
}

/** @param {State} state */
function verdictTile({ latest, telemetry }) {
  if (!latest) {
    return tile("Newest result", { tone: "plain", sign: "…", word: "None yet" });
  }
  const age = (Date.parse(telemetry.time) - Date.parse(latest.time)) / 1000;
  return tile(
    latest.simulated ? "Newest result (simulated)" : "Newest result",
    verdicts[latest.verdict],
    h("p", "reading", headline(latest) ?? latest.flags[0]),
    h(
      "p",
      {},
      resultLink(latest, latest.sample),
      latest.class && ` · ${latest.class}`,
      ` · ${age < 60 ? when(latest.time).slice(11) : `${span(age)} ago`}`,
    ),
    labelLine(latest),
    latest.verdict !== "pass" ? h("p", {}, latest.notes?.[0]) : latest.flags.length > 0 && h("p", {}, `Flags: ${latest.flags.join(", ")}`),
  );
}

/** @param {import("./api.js").Alarm} alarm @param {State} state */
function alarmRow({ name, blocking, message, since, acknowledged_by: by }, state) {
  const kind = badge(blocking ? { tone: "bad", sign: "✕", word: "Blocking" } : { tone: "warn", sign: "▲", word: "Warning" });
  const acknowledge = h("button", { ariaLabel: `Acknowledge ${name}`, onclick: () => send("acknowledge", { alarm: name }) }, "Acknowledge");
  return h(
    "div",
    "alarm",
    h("div", {}, kind, " ", h("strong", {}, name), h("p", {}, message, h("span", "quiet", ` Since ${when(since)}.`))),
    by ? h("span", "quiet", `✓ Acknowledged by ${by}`) : !hindrance(state, "acknowledge") && acknowledge,
  );
}

/** @param {URLSearchParams} _ @param {State} first @returns {import("./api.js").View} */
export function overview(_, first) {
  const measure = measureForm(first);
  const [tiles, alarms, recent] = [h("div", "tiles"), h("div"), h("div", {}, note("No results yet."))];
  const [signal, trend, run] = [figure(420), figure(420), figure(480)];
  const runCard = card("The run under way", run.element);
  const alarmCard = card("Alarms that stand", alarms);
  const listRecent = whenChanged(
    async () => fill(recent, resultTable(/** @type {import("./api.js").ResultPage} */ (await get("api/results?limit=8")).results)),
    (message) => fill(recent, note(message)),
  );

  return {
    element: h(
      "div",
      "stack",
      h("h1", "unseen", "Overview"),
      // The form comes first where it is the daily work. In a pause it must not push the Start button away.
      ...(first.status.sampler === "hand" ? [measure.element, tiles] : [tiles, measure.element]),
      alarmCard,
      runCard,
      h("div", "pair", card("Newest signal", signal.element), card("Trend", trend.element)),
      card("Recent results", recent),
    ),
    update(state) {
      const { latest, status } = state;
      const names = status.alarms.map((alarm) => alarm.name).join(", ");
      fill(
        tiles,
        lineTile(state),
        verdictTile(state),
        tile("Alarms", alarmsLook(status.alarms), h("p", {}, names || "Nothing needs attention.")),
      );
      measure.update(state);
      alarmCard.hidden = status.alarms.length === 0;
      const gravestFirst = [...status.alarms].sort((one, other) => Number(other.blocking) - Number(one.blocking));
      fill(alarms, ...gravestFirst.map((alarm) => alarmRow(alarm, state)));
      runCard.hidden = state.run_scans === 0;
      if (state.run_scans > 0) {
        run.show("api/run.svg", {}, "The total ion current so far, and the newest scan", state.run_scans);
      }
      if (latest) {
        signal.show(`api/results/${latest.seq}/plot.svg`, {}, `The signal of ${latest.sample}`);
        trend.show("api/trend.svg", { method: latest.method, ewma: 0 }, "The latest 100 results, with their limits", latest.seq);
        listRecent(`${latest.seq}`);
      } else {
        signal.say("Waiting for the first result.");
        trend.say("Waiting for the first result.");
      }
    },
  };
}
