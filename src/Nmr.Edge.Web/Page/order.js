/** The sample that this page has asked for, from the command to its result. It outlasts a change of view. */

import { get } from "./api.js";
import { send } from "./send.js";

/**
 * @typedef {{sample?: string, mass_g?: number, temperature_c?: number, lot?: string, operator?: string}} Label
 * @typedef {{stage: "none" | "sent" | "lost"} | {stage: "taken", seq: number, label: Label}
 *   | {stage: "measured", label: Label, result: import("./api.js").Result}} Order
 */

/** @type {Order} */
export let order = { stage: "none" };
let uptime = 0;

export const isUnderWay = () => order.stage === "sent" || order.stage === "taken";

/** @param {Label} label @returns {Promise<boolean>} Whether the service took it. */
export async function placeOrder(label) {
  order = { stage: "sent" };
  const seq = (await send("measure", label))?.data?.seq;
  order = typeof seq === "number" ? { stage: "taken", seq, label } : { stage: "none" };
  return order.stage === "taken";
}

/** @param {import("./api.js").State} state */
export async function followOrder({ latest, telemetry }) {
  const [followed, restarted] = [order, telemetry.uptime < uptime];
  uptime = telemetry.uptime;
  if (followed.stage !== "taken") {
    return;
  }

  // A restart forgets the order, and gives its number to another sample.
  if (restarted) {
    order = { stage: "lost" };
  } else if (latest && latest.seq >= followed.seq) {
    /** @type {import("./api.js").Result} */
    const result = latest.seq === followed.seq ? latest : await get(`api/results/${followed.seq}`);
    order = order === followed ? { stage: "measured", label: followed.label, result } : order;
  }
}
