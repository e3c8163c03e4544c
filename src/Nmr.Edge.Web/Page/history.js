/** The journal, searched and a page at a time. */

import { address, get, whenChanged } from "./api.js";
import { card, choices, field, fill, form, h, note } from "./dom.js";
import { resultTable } from "./signs.js";

/** @param {string | null} local  A time as its field gives it. @param {number} more  Milliseconds. */
const instant = (local, more) => (local && Date.parse(local) ? new Date(Date.parse(local) + more).toISOString() : local);

/** @param {URLSearchParams} query @returns {import("./api.js").View} */
export function history(query) {
  const typed = Object.fromEntries(["sample", "method", "verdict", "from", "to"].map((name) => [name, query.get(name)]));
  const filter = { ...typed, from: instant(typed.from, 0), to: instant(typed.to, 59_999) };
  const start = query.get("to_seq");
  const input = (/** @type {string} */ name, /** @type {string} */ type) => h("input", { name, type, value: typed[name] ?? "" });
  const [list, pages] = [h("div", {}, note("Searching…")), h("div", "row")];
  const method = h("select", { name: "method" });

  /** @param {string[]} names */
  const offer = (names) =>
    fill(
      method,
      ...choices(
        [...new Set(["", typed.method ?? "", ...names])].map((name) => [name, name || "Any"]),
        typed.method,
      ),
    );
  offer([]);
  get("api/methods").then(
    (/** @type {import("./api.js").Methods} */ { methods }) => offer(methods),
    () => {},
  );

  const refresh = whenChanged(
    async () => {
      /** @type {import("./api.js").ResultPage} */
      const { results, next_to_seq: next } = await get(address("api/results", { ...filter, to_seq: start, limit: 25 }));
      fill(list, results.length > 0 ? resultTable(results) : note("No result fits."));
      fill(
        pages,
        start && h("a", { className: "button", href: address("#/history", typed) }, "← Newest"),
        next !== null && h("a", { className: "button", href: address("#/history", { ...typed, to_seq: next }) }, "Older →"),
      );
    },
    (message) => fill(list, note(message)),
  );

  /** @param {string} format @param {string} label */
  const download = (format, label) =>
    h("a", { className: "button", href: address("api/export", { ...filter, format }), download: "" }, label);
  const search = form(
    "row",
    (values) => (location.hash = address("#/history", values)),
    field("Sample name holds", input("sample", "search"), "wide"),
    field("Method", method),
    field(
      "Verdict",
      h(
        "select",
        { name: "verdict" },
        ...choices(
          [
            ["", "Any"],
            ["pass", "Pass"],
            ["fail", "Fail"],
            ["invalid", "Invalid"],
          ],
          typed.verdict,
        ),
      ),
    ),
    field("From", input("from", "datetime-local")),
    field("To", input("to", "datetime-local")),
    h("button", "primary", "Search"),
  );

  // A search may read the whole index, so only the plain list follows new results.
  const follows = query.size === 0;
  return {
    element: h(
      "div",
      "stack",
      h("h1", "unseen", "History"),
      card("Search", search),
      card(
        "Results, newest first",
        list,
        h("div", "row spread", pages, h("div", "row", download("csv", "Download CSV"), download("jsonl", "JSON Lines"))),
      ),
    ),
    update: ({ latest }) => void refresh(follows ? `${latest?.seq}` : "once"),
  };
}
