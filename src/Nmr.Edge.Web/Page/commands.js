/** The operator's controls, and the record of who sent what. */

import { get, whenChanged } from "./api.js";
import { card, choices, field, fill, form, h, keep, note, table } from "./dom.js";
import { when } from "./format.js";
import { hindrance, send, tell } from "./send.js";

/** @typedef {import("./api.js").Methods} Methods */

/** @param {string} name @param {string} label */
const tick = (name, label) => h("label", "inline", h("input", { type: "checkbox", name }), label);

/** As the service reads a file: UTF-16 by its mark, else UTF-8, else Windows-1252. @param {Uint8Array} bytes */
function decode(bytes) {
  try {
    return new TextDecoder({ 0xff: "utf-16le", 0xfe: "utf-16be" }[bytes[0]] ?? "utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

function uploadForm() {
  const file = h("input", { type: "file", accept: ".toml", required: true });
  const upload = async (/** @type {Record<string, string>} */ { replace }) => {
    const [chosen] = file.files ?? [];
    await send("method", {
      name: chosen.name.replace(/\.toml$/i, ""),
      text: decode(new Uint8Array(await chosen.arrayBuffer())),
      replace: Boolean(replace),
    });
  };
  return form(
    "row",
    upload,
    field("A method's TOML file", file, "wide"),
    tick("replace", "Replace one of that name"),
    h("button", {}, "Upload and use"),
  );
}

/** @param {Record<string, string>} values */
function fitCalibration({ name, standards, weights, activate, force }) {
  const lines = standards
    .split("\n")
    .map((line) => line.trim())
    .filter(Boolean);

  // A comma would be a decimal mark to some and a separator to others, so it is neither.
  const rows = lines.map((line) => /^([^,]*?[^,\s])\s*[\s;]\s*(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)$/i.exec(line));
  if (rows.includes(null)) {
    tell(`"${lines[rows.indexOf(null)]}" is not a sample's name, a space and a number with a decimal point.`, "refused");
  } else {
    send("calibrate", {
      name,
      standards: rows.map((row) => ({ sample: row?.[1], value: Number(row?.[2]) })),
      ...(weights ? { weights } : {}),
      activate: Boolean(activate),
      force: Boolean(force),
    });
  }
}

/** @param {import("./api.js").CommandRecord[]} records */
function logTable(records) {
  const rows = records.map(({ time, command, by, via, status, message }) => [
    keep(h("strong", {}, command?.slice(0, 20) ?? "?")),
    keep(`${{ done: "✓", started: "…" }[status] ?? "✕"} ${status}`),
    `${by} over ${via}`,
    keep(when(time)),
    message,
  ]);
  return rows.length > 0 ? table(["Command", "Outcome", "From", "Time", "Reply"], rows, "flows") : note("None has been sent yet.");
}

/** @returns {import("./api.js").View} */
export function commands() {
  const [method, version, names, log, why] = [
    h("select", { name: "name" }),
    h("select", { name: "which" }),
    h("select", { name: "name" }),
    h("div"),
    h("div"),
  ];
  const button = (/** @type {string} */ command, /** @type {string} */ label) => h("button", { onclick: () => send(command) }, label);
  const activate = (/** @type {Record<string, string>} */ { which, force }) =>
    send("calibrate", { name: which.split(" ")[0], version: Number(which.split(" ")[1]), force: Boolean(force) });
  const forceTick = () => tick("force", "Even if it fails its checks");
  const weightings = choices(["", "none", "1/x", "1/x2", "auto"].map((name) => [name, name || "as before"]));
  const weights = h("select", { name: "weights" }, ...weightings);
  const replay = form(
    "row",
    ({ from }) => send("replay", { from: Number(from) }),
    field("Publish results again from seq", h("input", { name: "from", type: "number", min: "1", required: true }), "wide"),
    h("button", {}, "Replay"),
  );
  const replayCard = card("Broker", replay);
  const controls = h(
    "fieldset",
    "pair",
    h(
      "div",
      "stack",
      card(
        "Line",
        h("div", "row", button("start", "Start"), button("pause", "Pause"), button("measure", "Measure once"), button("tune", "Tune")),
        note("A pause lets the sample in hand finish. Measure once works while the line is paused."),
      ),
      card(
        "Method",
        form("row", (values) => send("method", values), field("Method", method, "wide"), h("button", {}, "Use method")),
        uploadForm(),
      ),
      replayCard,
    ),
    card(
      "Calibration",
      form("row", activate, field("Version", version, "wide"), forceTick(), h("button", {}, "Use version")),
      form(
        "stack",
        fitCalibration,
        field("Fit a new version of", names),
        field(
          "Standards that the line has measured: on each line a name (* is a wildcard), a space, and its reference value",
          h("textarea", { name: "standards", rows: 5, required: true, placeholder: "standard-10-* 10.0\nstandard-20-* 20.0" }),
        ),
        field("Weights", weights),
        h("div", "row spread", tick("activate", "Use it at once"), forceTick(), h("button", {}, "Fit calibration")),
      ),
    ),
  );

  const listChoices = whenChanged(
    async (key) => {
      /** @type {Methods} */
      const { methods, calibrations } = await get("api/methods");
      const current = key.split("\n")[0];
      fill(
        method,
        ...choices(
          methods.map((name) => [name, name === current ? `${name} (in use)` : name]),
          current,
        ),
      );
      fill(names, ...choices([...new Set(calibrations.map((each) => each.name))].map((name) => [name, name])));
      const label = (/** @type {import("./api.js").Calibration} */ each) =>
        `${each.name}, version ${each.version}, ${each.standards} standards${each.active ? " (in use)" : ""}`;
      fill(version, ...choices(calibrations.map((each) => [`${each.name} ${each.version}`, label(each)])));
    },
    (message) => fill(log, note(message)),
  );
  const refresh = whenChanged(
    async (key) => {
      /** @type {{commands: import("./api.js").CommandRecord[]}} */
      const { commands: records } = await get("api/commands?limit=20");
      fill(log, logTable(records));
      await listChoices(`${key.split("\n")[0]}\n${records[0]?.time} ${records[0]?.status}`);
    },
    (message) => fill(log, note(message)),
  );

  return {
    element: h("div", "stack", h("h1", "unseen", "Commands"), why, controls, card("Latest commands", log)),
    update(state) {
      const reason = hindrance(state, "start");
      [controls.disabled, why.hidden, replayCard.hidden] = [reason !== null, reason === null, state.broker_linked === null];
      fill(why, h("p", "card warn", reason));
      refresh(`${state.status.method}\n${state.telemetry.time}`);
    },
  };
}
