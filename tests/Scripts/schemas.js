// schemas.js FILE: checks each line, "NAME JSON", against docs/schemas/NAME.json or, for a path, against that GET in the API's description.
// Undeclared fields at the top count as faults, so that the schemas cannot fall behind. It prints each fault, then the count of lines.

import { readdirSync, readFileSync } from "node:fs";
import { Ajv2020 } from "ajv/dist/2020.js";
import formats from "ajv-formats";

const docs = new URL("../../docs/", import.meta.url);
const ajv = new Ajv2020({ strict: false });
formats.default(ajv);
for (const file of ["api/openapi.json", ...readdirSync(new URL("schemas", docs)).map((name) => `schemas/${name}`)]) {
  ajv.addSchema(JSON.parse(readFileSync(new URL(file, docs), "utf8")), `file:///${file}`);
}

/** @param {string} name */
const place = (name) =>
  name.startsWith("/")
    ? `file:///api/openapi.json#/paths/${encodeURIComponent(name.replaceAll("/", "~1"))}/get/responses/200/content/application~1json/schema`
    : `file:///schemas/${name}.json`;

const lines = readFileSync(process.argv[2], "utf8").trimEnd().split("\n");
/** @type {Map<string, import("ajv").ValidateFunction>} */
const checks = new Map();
for (const line of lines) {
  const name = line.slice(0, line.indexOf(" "));
  const check = checks.get(name) ?? ajv.compile({ $ref: place(name), unevaluatedProperties: false });
  checks.set(name, check);
  if (!check(JSON.parse(line.slice(name.length)))) {
    console.log(`${JSON.stringify(check.errors)} in ${line}`);
  }
}
console.log(`${lines.length} checked`);
