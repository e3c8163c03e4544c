/** The service's API, as docs/api/openapi.json describes it. */

/**
 * @typedef {{value: number | null, u: number | null, u95: number | null, unit: string, widened_by?: Record<string, number>}} Quantity
 * @typedef {{dof: number | null, sources: {name: string, u: number, share: number}[]}} Budget
 * @typedef {"pass" | "fail" | "invalid"} Verdict
 * @typedef {{software: string, method_sha256: string, calibrations: Record<string, string>, file_sha256: string | null,
 *   acquisition: Record<string, unknown> | null, conditions?: Record<string, string>}} Provenance
 * @typedef {{id: string, instrument: string, seq: number, time: string, method: string, sample: string, simulated: boolean,
 *   verdict: Verdict, class: string | null, flags: string[], values: Record<string, Quantity>, notes: string[] | null,
 *   budgets?: Record<string, Budget>, calibrations?: {kind: string, name: string, version: number}[],
 *   lot?: string, operator?: string, temperature_c?: number, provenance: Provenance | null}} Result
 * @typedef {{results: Result[], next_to_seq: number | null}} ResultPage
 * @typedef {{limits: Record<string, {min: number | null, max: number | null}>, method_text: string | null, has_signal: boolean,
 *   plots: string[]}} Details
 * @typedef {{name: string, state: string, blocking: boolean, message: string, since: string, acknowledged_by: string | null}} Alarm
 * @typedef {{state: "running" | "paused" | "held", instrument: string, method: string, simulated: boolean, software: string,
 *   sampler: "feeder" | "hand" | "timer" | "inbox", holds: string[], alarms: Alarm[]}} Status
 * @typedef {{time: string, uptime: number, field_tesla: number | null, set_point_tesla: number | null, coil_volts: number | null,
 *   magnet_celsius: number | null, processor_celsius: number | null, lateness: {median: number, p99: number, max: number} | null,
 *   pressure_millibar: number | null, filament_on: boolean | null, oven_celsius: number | null,
 *   outbox: number | null, disk_free_bytes: number | null, journal_bytes: number | null, memory_bytes: number}} Telemetry
 * @typedef {{status: Status, telemetry: Telemetry, latest: Result | null, alive: boolean, broker_linked: boolean | null,
 *   counts: Record<Verdict, number>, user: {name: string | null, role: string}, commands: string[], has_check: boolean,
 *   run_scans: number}} State
 * @typedef {{seq: number, time: string, sample: string, value: number, chart: {rules: string[]} | null}} TrendPoint
 * @typedef {{value: string, unit: string, points: TrendPoint[], min: number | null, max: number | null, fixed: boolean,
 *   control: {centre: number, sigma: number, lower: number, upper: number} | null, values: string[], left_out: number}} Trend
 * @typedef {{name: string, version: number, active: boolean, measured: string | null, standards: number}} Calibration
 * @typedef {{methods: string[], calibrations: Calibration[]}} Methods
 * @typedef {{time: string, by: string, via: string, command: string | null, status: string, message: string}} CommandRecord
 * @typedef {{message: string, data: Record<string, unknown> | null}} Reply
 *
 * @typedef {{element: HTMLElement, update?: (state: State) => void}} View  `update` is called with each new state.
 */

/** The service answered, and said no. */
export class Refusal extends Error {
  /** @param {number} status @param {string} message */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/**
 * An address with those of the parameters that have a value.
 * @param {string} path @param {Record<string, string | number | null | undefined>} parameters
 */
export function address(path, parameters) {
  const given = Object.entries(parameters).filter(([, value]) => (value ?? "") !== "");
  return given.length > 0 ? `${path}?${new URLSearchParams(given.map(([name, value]) => [name, String(value)]))}` : path;
}

/**
 * @param {string} path
 * @param {{body?: object, seconds?: number}} options  A body makes it a POST. It gives up after so many seconds.
 */
export async function request(path, { body, seconds = 30 } = {}) {
  const response = await fetch(path, {
    method: body ? "POST" : "GET",
    body: JSON.stringify(body),
    headers: { "X-Requested-With": "page", ...(body && { "Content-Type": "application/json" }) },
    signal: AbortSignal.timeout(seconds * 1000),
  });
  if (!response.ok) {
    const answer = await response.json().catch(() => ({}));
    throw new Refusal(response.status, answer.error ?? answer.message ?? response.statusText);
  }
  return response;
}

/** @template T @param {string} path @param {number} [seconds] @returns {Promise<T>} */
export async function get(path, seconds) {
  return (await request(path, { seconds })).json();
}

/** @param {unknown} error */
export function explain(error) {
  return error instanceof Refusal ? error.message : "The instrument did not answer.";
}

/**
 * Makes a function that does the work, one call at a time, and skips a call whose key is that of the one before.
 * A fast line then costs a slow viewer nothing but the results in between. What has failed is tried again at the next call.
 * @param {(key: string) => Promise<void>} work @param {(message: string) => void} fail
 */
export function whenChanged(work, fail) {
  let [wanted, done, busy] = ["", "", false];
  return async (/** @type {string} */ key) => {
    wanted = key;
    if (busy) {
      return;
    }
    busy = true;
    try {
      while (done !== wanted) {
        await work((done = wanted));
      }
    } catch (error) {
      done = error instanceof Refusal && error.status === 400 ? done : "";
      fail(explain(error));
    }
    busy = false;
  };
}
