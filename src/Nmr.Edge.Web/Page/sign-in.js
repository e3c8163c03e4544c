/** The form for a service that has users. */

import { explain, request } from "./api.js";
import { field, fill, form, h } from "./dom.js";

/** @param {() => void} done @returns {import("./api.js").View} */
export function signIn(done) {
  const trouble = h("p", { role: "alert" });
  const submit = (/** @type {Record<string, string>} */ body) =>
    request("api/sign-in", { body }).then(done, (error) => fill(trouble, `✕ ${explain(error)}`));
  return {
    element: form(
      "card narrow stack",
      submit,
      h("h1", {}, "Sign in"),
      field("Name", h("input", { name: "name", autocomplete: "username", autocapitalize: "none", required: true })),
      field("Password", h("input", { name: "password", type: "password", autocomplete: "current-password", required: true })),
      h("button", "primary", "Sign in"),
      trouble,
    ),
  };
}
