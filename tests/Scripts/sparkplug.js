// Eclipse Tahu's codec, as a judge of ours.
//   sparkplug.js decode HEX...   prints each payload as a line of JSON, with its metrics by name
//   sparkplug.js rebirth FILE    writes the command that asks for a rebirth

import { writeFileSync } from "node:fs";
import { get } from "sparkplug-payload";

const codec = get("spBv1.0");
const [verb, ...words] = process.argv.slice(2);
if (!codec) {
  throw new Error("The package has no codec for spBv1.0.");
}

if (verb === "rebirth") {
  writeFileSync(
    words[0],
    codec.encodePayload({ timestamp: Date.now(), metrics: [{ name: "Node Control/Rebirth", type: "Boolean", value: true }] }),
  );
} else {
  for (const hex of words) {
    const { metrics, ...rest } = codec.decodePayload(Buffer.from(hex, "hex"));
    const named = Object.fromEntries((metrics ?? []).map((metric) => [metric.name, metric]));
    console.log(JSON.stringify({ ...rest, metrics: named }, (_, value) => value?.toNumber?.() ?? value));
  }
}
