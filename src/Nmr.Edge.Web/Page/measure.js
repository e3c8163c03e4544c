/** The form with which an operator says what a sample is, and has it measured. */

import { card, field, fill, form, h, note } from "./dom.js";
import { amount } from "./format.js";
import { isUnderWay, order, placeOrder } from "./order.js";
import { hindrance } from "./send.js";
import { badge, headline, labelLine, resultLink, verdicts } from "./signs.js";

/** Digits with one decimal point or comma. A number field would take only the mark of the browser's language. */
const DECIMAL = String.raw`(\d+[.,]?\d*|[.,]\d+)\s*`;

/** @param {string} name @param {Partial<HTMLInputElement>} [more] */
const input = (name, more) => h("input", { name, maxLength: 200, autocomplete: "off", spellcheck: false, ...more });

/** @param {string} typed */
const text = (typed) => typed.trim() || undefined;

/** @param {string} typed */
const number = (typed) => (text(typed) ? Number(typed.replace(",", ".")) : undefined);

/** The mass is shown as it was understood, so that a slip is seen. @param {import("./order.js").Label} label */
const massOf = ({ mass_g: grams }) => grams !== undefined && `, ${amount(grams, "g", 12)}`;

/** @param {import("./api.js").State} state @returns {import("./dom.js").Child[]} */
function progress({ status }) {
  switch (order.stage) {
    case "none":
      return [
        note(
          status.sampler === "hand"
            ? "Put the sample in first. A method that gives a content, such as oil, needs the mass."
            : "This lets one sample through the pause. Any field may stay empty.",
        ),
      ];
    case "sent":
      return [h("p", {}, "Sending…")];
    case "lost":
      return [h("p", {}, "The service has restarted. If the history does not show your sample, measure it again.")];
    case "taken":
      return [h("p", {}, `Measuring ${order.label.sample ?? "the sample"}`, massOf(order.label), `, as result ${order.seq}…`)];
    case "measured": {
      const { result, label } = order;
      const value = headline(result) && h("strong", {}, ` · ${headline(result)}`);
      return [
        h("p", {}, badge(verdicts[result.verdict]), " ", resultLink(result, result.sample), massOf(label), value),
        result.verdict !== "pass" && h("p", {}, result.notes?.[0]),
        labelLine(result),
      ];
    }
  }
}

/** @returns {Required<import("./api.js").View>} */
function create() {
  const [sample, lot, operator] = [input("sample"), input("lot"), input("operator")];
  const mass = input("mass", { inputMode: "decimal", pattern: `\\s*${DECIMAL}`, title: "Grams, such as 0.512 or 0,512" });

  // A phone's decimal keypad may have no minus sign.
  const celsius = input("celsius", { pattern: `\\s*-?${DECIMAL}`, title: "Degrees Celsius, such as 21.5 or 21,5" });
  const [button, answer, why] = [h("button", "primary", "Measure"), h("div", { ariaLive: "polite" }), h("p")];
  let redraw = () => {};

  async function submit() {
    if (isUnderWay()) {
      return;
    }
    const placed = placeOrder({
      sample: text(sample.value),
      mass_g: number(mass.value),
      temperature_c: number(celsius.value),
      lot: text(lot.value),
      operator: text(operator.value),
    });
    redraw();
    if (await placed) {
      [sample.value, mass.value, celsius.value] = ["", "", ""];
      sample.focus();
    }
    redraw();
  }

  const fields = h(
    "fieldset",
    {},
    form(
      "row measure",
      submit,
      field("Sample name", sample, "wide"),
      field("Mass (g)", mass),
      field("Temperature (°C)", celsius),
      field("Lot", lot),
      field("Operator", operator),
      button,
    ),
  );
  const element = card("Measure a sample", why, fields, answer);
  return {
    element,
    update(state) {
      const { sampler, state: line } = state.status;
      const reason = hindrance(state, "measure");
      element.hidden = !(sampler === "hand" || (line === "paused" && sampler !== "inbox"));
      [fields.disabled, answer.hidden, why.hidden] = [reason !== null, reason !== null, reason === null];
      fill(why, reason);
      redraw = () => {
        // A disabled button would lose the keyboard's place.
        button.ariaDisabled = `${isUnderWay()}`;
        fill(answer, ...progress(state));
      };
      redraw();
    },
  };
}

/** @type {{user: string | null, view: ReturnType<typeof create>} | null} */
let kept = null;

/** What was typed stays through a change of view, but is not left for another user. @param {import("./api.js").State} state */
export function measureForm({ user }) {
  kept = kept?.user === user.name ? kept : { user: user.name, view: create() };
  return kept.view;
}
