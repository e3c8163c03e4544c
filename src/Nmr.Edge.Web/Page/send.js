/** Sends a command, and shows its reply. */

import { explain, Refusal, request } from "./api.js";
import { fill, find, h } from "./dom.js";

let shown = 0;

/** @param {string} text @param {"waiting" | "done" | "refused"} outcome  A refusal stays until it is closed. */
export function tell(text, outcome) {
  const [box, turn] = [find("#reply"), ++shown];
  const close = () => turn === shown && fill(box);
  const sign = { waiting: "…", done: "✓ Done.", refused: "✕ Not done." }[outcome];
  box.replaceChildren(h("div", outcome === "refused" ? "bad" : "", `${sign} ${text}`, h("button", { onclick: close }, "Close")));
  if (outcome === "done") {
    setTimeout(close, 10_000);
  }
}

/** @param {import("./api.js").State} state @param {string} command @returns {string | null} Why this viewer cannot send it, if so. */
export function hindrance({ commands, user }, command) {
  if (!commands.includes(command)) {
    const off = commands.includes("measure") ? "The overview can measure a sample. Other commands" : "Commands from this page";
    return `${off} are off. To allow them, start the service with --commands http.`;
  }
  return user.role === "operator" ? null : "You are signed in as a viewer. Only an operator may send commands.";
}

/** @param {string} command @param {object} [fields] @returns {Promise<import("./api.js").Reply | null>} Null unless it is done. */
export async function send(command, fields = {}) {
  // crypto.randomUUID exists only over TLS and on localhost.
  const id = [...crypto.getRandomValues(new Uint32Array(4))].map((part) => part.toString(16)).join("-");
  tell(`Sent ${command}. It may wait for the sample in hand.`, "waiting");
  try {
    const response = await request("api/commands", { body: { id, command, ...fields }, seconds: 3600 });
    const reply = await response.json();
    tell(reply.message, "done");
    return reply;
  } catch (error) {
    const answered = error instanceof Refusal;
    tell(
      answered ? explain(error) : `No reply came to ${command}. The list of commands shows whether it ran.`,
      answered ? "refused" : "waiting",
    );
    return null;
  }
}
