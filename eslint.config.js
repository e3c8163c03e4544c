import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { rules: { curly: "error", eqeqeq: "error", "no-var": "error", "prefer-const": "error", "no-eval": "error" } },
  {
    files: ["src/Nmr.Edge.Web/Page/*.js"],
    languageOptions: { globals: globals.browser },
    rules: {
      // Sample names and messages are users' text, so nothing may be parsed as HTML.
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML", "setHTMLUnsafe", "createContextualFragment"].map((property) => ({ property })),
        { object: "document", property: "write" },
      ],
    },
  },
  { files: ["tests/Scripts/*.js"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
