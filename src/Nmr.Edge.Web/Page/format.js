/** Numbers and times for people. */

/** @param {string} unit @param {number} size @returns {[number, string]} The factor, and the unit with its space. */
function scale(unit, size) {
  if (unit === "s" && size !== 0 && Math.abs(size) < 1) {
    return Math.abs(size) < 1e-3 ? [1e6, " µs"] : [1e3, " ms"];
  }
  return [1, unit === "a.u." || unit === "" ? "" : ` ${unit}`];
}

/** @param {number | null | undefined} value @param {string} unit @param {number} [digits] */
export function amount(value, unit, digits = 5) {
  if (typeof value !== "number") {
    return null;
  }
  const [factor, suffix] = scale(unit, value);
  return `${Number((value * factor).toPrecision(digits))}${suffix}`;
}

/**
 * The value and its 95 % interval, rounded to two digits of the interval.
 * @param {import("./api.js").Quantity} quantity
 */
export function quantity({ value, u95, unit }) {
  if (value === null) {
    return "unknown";
  }
  const [factor, suffix] = scale(unit, value);
  const doubt = (u95 ?? NaN) * factor;
  if (!(doubt > 1e-9 && doubt < 1e9)) {
    return `${amount(value * factor, "", 7)} ± ${u95 === null ? "?" : amount(doubt, "", 2)}${suffix}`;
  }
  const decimals = Math.max(0, 1 - Math.floor(Math.log10(doubt)));
  return `${(value * factor).toFixed(decimals)} ± ${doubt.toFixed(decimals)}${suffix}`;
}

/** @param {number | null} min @param {number | null} max @param {string} unit */
export function range(min, max, unit) {
  if (min !== null && max !== null) {
    return `${amount(min, unit)} to ${amount(max, unit)}`;
  }
  return min !== null ? `at least ${amount(min, unit)}` : max !== null ? `at most ${amount(max, unit)}` : null;
}

/** The viewer's local time, in ISO order. @param {string | number} time */
export function when(time) {
  const instant = new Date(time);
  return new Date(instant.getTime() - instant.getTimezoneOffset() * 60_000).toISOString().slice(0, 19).replace("T", " ");
}

/** @param {number} seconds */
export function span(seconds) {
  /** @type {[number, string][]} */
  const units = [
    [86400, "days"],
    [3600, "h"],
    [60, "min"],
  ];
  const [size, name] = units.find(([each]) => seconds >= 2 * each) ?? [1, "s"];
  return `${Math.max(0, Math.floor(seconds / size))} ${name}`;
}

/** @param {number | null} count */
export function bytes(count) {
  return count === null ? null : count >= 1e9 ? amount(count / 1e9, "GB", 3) : amount(count / 1e6, "MB", 3);
}
