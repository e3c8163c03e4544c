/** The field loop, and the service's own vital signs. */

import { card, facts, fill, h, note } from "./dom.js";
import { figure } from "./figure.js";
import { amount, bytes, span, when } from "./format.js";

/** @param {import("./api.js").Telemetry} now */
function readings(now) {
  const { field_tesla: field, set_point_tesla: wanted, coil_volts: coil, magnet_celsius: magnet, lateness } = now;

  // A mass spectrometer may have no magnet. On an NMR, a missing reading is news.
  const missing = now.filament_on === null && "no reading";
  if ([field, coil, magnet, lateness, now.filament_on].every((reading) => reading === null)) {
    return note("There are no readings from an instrument.");
  }
  return facts([
    ["Pressure", now.pressure_millibar !== null && `${now.pressure_millibar.toExponential(1)} mbar`],
    ["Filament", now.filament_on !== null && (now.filament_on ? "on" : "off")],
    ["Oven", amount(now.oven_celsius, "°C", 4)],
    ["Field", amount(field, "T", 7) ?? missing],
    ["Set point", amount(wanted, "T", 7) ?? (missing && "not held")],
    ["Error", field !== null && wanted !== null && `${(1e6 * (field - wanted)).toFixed(1)} µT`],
    ["Coil", amount(coil, "V", 4) ?? missing],
    ["Magnet", amount(magnet, "°C", 4) ?? missing],
    ["Lateness, median", amount(lateness?.median, "s", 2)],
    ["Lateness, 99 %", amount(lateness?.p99, "s", 2)],
    ["Lateness, worst", amount(lateness?.max, "s", 2)],
  ]);
}

/** @param {import("./api.js").State} state */
function service({ telemetry, status, alive, broker_linked: linked }) {
  return facts([
    ["Measuring cycle", alive ? "✓ alive" : "✕ stalled"],
    ["Broker", linked === null ? "MQTT is off" : linked ? "✓ connected" : "✕ no link; results wait in the outbox"],
    ["Outbox", telemetry.outbox !== null && `${telemetry.outbox} waiting`],
    ["Free disk", bytes(telemetry.disk_free_bytes)],
    ["Journal", bytes(telemetry.journal_bytes)],
    ["Memory", bytes(telemetry.memory_bytes)],
    ["Processor", amount(telemetry.processor_celsius, "°C", 3)],
    ["Running for", span(telemetry.uptime)],
    ["Its clock", when(telemetry.time)],
    ["Software", status.software],
  ]);
}

/** @returns {import("./api.js").View} */
export function health() {
  const [plot, magnet, host] = [figure(580), h("div"), h("div")];
  return {
    element: h(
      "div",
      "pair",
      h("h1", "unseen", "Health"),
      h("div", "stack", card("Instrument", magnet), card("Service", host)),
      card("The last hour", plot.element),
    ),
    update(state) {
      fill(magnet, readings(state.telemetry), state.status.simulated && note("These readings are the simulator's."));
      fill(host, service(state));
      plot.show("api/health.svg", {}, "The instrument's readings over the last hour", Math.floor(state.telemetry.uptime / 5));
    },
  };
}
