/** Asks for the state each second, keeps the frame up to date, and shows the view that the address names. */

import { explain, get, Refusal, request } from "./api.js";
import { commands } from "./commands.js";
import { fill, find, h } from "./dom.js";
import { when } from "./format.js";
import { health } from "./health.js";
import { history } from "./history.js";
import { followOrder } from "./order.js";
import { overview } from "./overview.js";
import { resultView } from "./result.js";
import { signIn } from "./sign-in.js";
import { alarmsLook, badge, stateLook } from "./signs.js";
import { trends } from "./trends.js";

/** @typedef {import("./api.js").State} State @typedef {import("./api.js").View} View */

/** Seconds after which an instrument that has not answered counts as lost. */
const PATIENCE = 4;

/** @type {Map<string, (query: URLSearchParams, state: State) => View>} */
const views = new Map(Object.entries({ trends, history, health, commands }));

/** Null until someone is signed in. @type {State | null} */
let state = null;
/** @type {View | null} */
let view = null;
/** @type {number | null} */
let heardAt = null;

function place() {
  const [path, query] = location.hash.split("?");
  const [, name, seq] = path.split("/");
  return { name: views.has(name) || name === "results" ? name : "", seq: Number(seq), query: new URLSearchParams(query) };
}

/** @param {View} next */
function show(next) {
  view = next;
  find("main").replaceChildren(view.element);
}

/** @param {State} now */
function open(now) {
  const { name, seq, query } = place();
  show(name === "results" ? resultView(seq) : (views.get(name) ?? overview)(query, now));
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.getAttribute("href") === `#/${name === "results" ? "history" : name}` ? "page" : null;
  }
}

/** @param {State} now */
function render(now) {
  const { status, user } = now;
  const [line, alarms] = [stateLook(now), alarmsLook(status.alarms)];
  const signOut = () => request("api/sign-out", { body: {} }).then(refresh, refresh);
  document.title = `${line.word}${status.alarms.length > 0 ? `, ${alarms.word}` : ""} · ${status.instrument}`;
  fill(find("#instrument"), status.instrument);
  find("#simulator").hidden = !status.simulated;
  fill(find("#user"), user.name && h("span", {}, `${user.name}, ${user.role}`), user.name && h("button", { onclick: signOut }, "Sign out"));
  fill(find("#summary"), ...(place().name ? [badge(line), h("a", { href: "#/" }, badge(alarms)), `Method ${status.method}`] : []));
  view?.update?.(now);
}

/** @param {string | null} cause  Null when the instrument answers. */
function setLost(cause) {
  const since = heardAt === null ? "" : ` Nothing here is newer than ${when(heardAt)}.`;
  fill(find("#lost"), cause && `✕ Connection lost. ${cause}${since} Still trying.`);
  document.body.classList.toggle("stale", cause !== null);
  document.title = cause ? "Connection lost · Nmr.Edge" : state ? document.title : "Nmr.Edge";
}

function askToSignIn() {
  if (state || !view) {
    state = null;
    show(signIn(refresh));
    ["#user", "#summary", "#reply"].forEach((part) => fill(find(part)));
    find("input").focus();
  }
}

async function refresh() {
  try {
    /** @type {State} */
    const now = await get("api/state", PATIENCE);

    // After an update, the new service gets its own page.
    if (state && state.status.software !== now.status.software) {
      location.reload();
    }
    await followOrder(now);
    if (!state) {
      open(now);
    }
    [state, heardAt] = [now, Date.now()];
    render(now);
    setLost(null);
  } catch (error) {
    const signedOut = error instanceof Refusal && error.status === 401;
    if (signedOut) {
      askToSignIn();
    }
    setLost(signedOut ? null : explain(error));
  }
  find("nav").hidden = !state;
}

addEventListener("hashchange", () => {
  if (state) {
    open(state);
    render(state);
    find("main").focus({ preventScroll: true });
    scrollTo(0, 0);
  }
});

for (;;) {
  await refresh();
  await new Promise((wake) => setTimeout(wake, 1000));
}
