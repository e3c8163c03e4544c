/** A plot that the service draws at the size that it has here. It is an image, in which no script can run. */

import { address, request, whenChanged } from "./api.js";
import { fill, h } from "./dom.js";

/** @param {number} tallest  In pixels. */
export function figure(tallest) {
  const element = h("figure", {}, h("p", {}, "Drawing…"));
  const image = h("img");

  /** @param {string} text */
  const say = (text) => fill(element, h("p", {}, text));
  const load = whenChanged(async (url) => {
    const [old, svg] = [image.src, await (await request(url)).blob()];
    image.src = URL.createObjectURL(svg);
    await image.decode();
    URL.revokeObjectURL(old);
    element.replaceChildren(image);
  }, say);

  return {
    element,
    say,
    /**
     * @param {string} path @param {Record<string, string | number | null | undefined>} parameters
     * @param {string} description  For those who cannot see it.
     * @param {string | number} [edition]  Changes when the same address has something new to show.
     */
    show(path, parameters, description, edition = "") {
      // A phone gets a plot a little wider than itself, whose text is still readable when it is shrunk.
      const width = Math.min(2000, Math.max(440, Math.round(element.clientWidth / 20) * 20));
      image.alt = description;
      load(`${address(path, { ...parameters, width, height: Math.min(tallest, width) })}#${edition}`);
    },
  };
}
