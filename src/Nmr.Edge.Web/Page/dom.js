/** Builds the page's elements. Text only ever becomes a text node, so nothing that a user wrote can be markup. */

/** @typedef {Node | string | null | undefined | false} Child */

/** @param {Child[]} children */
const present = (children) => children.flatMap((child) => (child ? [child] : []));

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag @param {Partial<HTMLElementTagNameMap[K]> | string} properties  Text is the class. @param {Child[]} children
 * @returns {HTMLElementTagNameMap[K]}
 */
export function h(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), typeof properties === "string" ? { className: properties } : properties);
  element.append(...present(children));
  return element;
}

/** @param {string} selector  Of an element of index.html. */
export function find(selector) {
  return /** @type {HTMLElement} */ (document.querySelector(selector));
}

/**
 * Makes an element's content match the children, and touches only what differs. So the keyboard keeps its place, a click
 * that straddles an update still counts, and a screen reader hears nothing twice.
 * @param {Node} element @param {Child[]} children  Nothing may hold on to them, since their twins may stay in their place.
 */
export function fill(element, ...children) {
  const fresh = [...h("div", {}, ...children).childNodes];
  const old = [...element.childNodes];
  old.slice(fresh.length).forEach((node) => node.remove());
  fresh.forEach((node, i) => {
    if (!old[i]) {
      element.appendChild(node);
    } else if (node instanceof HTMLElement && node.tagName !== "BUTTON" && node.cloneNode().isEqualNode(old[i].cloneNode())) {
      fill(old[i], ...node.childNodes);
    } else if (!node.isEqualNode(old[i])) {
      old[i].replaceWith(node);
    }
  });
}

/** @param {string} title @param {Child[]} children */
export const card = (title, ...children) => h("section", "card", h("h2", {}, title), ...children);

/** @param {string} text */
export const note = (text) => h("p", "quiet", text);

/** @param {string} label @param {HTMLElement} control @param {string} [className] */
export const field = (label, control, className = "") => h("label", className, label, control);

/** @param {[string, string][]} options  Each is a value and its label. @param {string | null} [chosen] */
export const choices = (options, chosen) =>
  options.map(([value, label]) => h("option", { value, defaultSelected: value === chosen }, label));

/** @param {[string, Child][]} rows  A row with no value is left out. */
export const facts = (rows) => h("dl", {}, ...rows.flatMap(([name, value]) => (value ? [h("dt", {}, name), h("dd", {}, value)] : [])));

/** @param {Child} content  What must not be broken over lines. */
export const keep = (content) => h("td", "keep", content);

/** @param {string[]} head @param {Child[][]} rows @param {string} [className]  "flows" folds its rows on a phone. */
export function table(head, rows, className = "") {
  const cell = (/** @type {Child} */ content) => (content instanceof HTMLTableCellElement ? content : h("td", {}, content));
  return h(
    "table",
    className,
    h("thead", {}, h("tr", {}, ...head.map((name) => h("th", { scope: "col" }, name)))),
    h("tbody", {}, ...rows.map((row) => h("tr", {}, ...row.map(cell)))),
  );
}

/** @param {string} className @param {(values: Record<string, string>) => void} submit @param {Child[]} children */
export function form(className, submit, ...children) {
  const element = h("form", className, ...children);
  element.onsubmit = (event) => {
    event.preventDefault();
    submit(Object.fromEntries([...new FormData(element)].map(([name, value]) => [name, String(value)])));
  };
  return element;
}
