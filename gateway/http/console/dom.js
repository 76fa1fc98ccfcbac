// Builds the page. Strings only ever become text nodes and attribute values.

/** @typedef {Node | string} Child */
/** @typedef {Record<string, string | number | boolean>} Attributes */

/**
 * @template {Element} T
 * @param {T} node @param {Attributes} attributes @param {Child[]} children
 */
function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false) node.setAttribute(name, String(value));
  }
  for (const child of children) node.append(child);
  return node;
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag @param {Attributes} attributes @param {Child[]} children
 */
export const element = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

/** @param {string} tag @param {Attributes} attributes @param {Child[]} children */
export const shape = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** The address of a view. @param {Record<string, string>} place */
export const addressOf = (place) => `#${new URLSearchParams(place)}`;

/** @param {Child} text @param {Record<string, string>} place */
export const link = (text, place) => element("a", { href: addressOf(place) }, text);

/** @param {Child[]} text */
export const note = (...text) => element("p", { class: "quiet" }, ...text);

/** @param {unknown} error */
export const problem = (error) =>
  element("p", { class: "problem", role: "alert" }, error instanceof Error ? error.message : String(error));

/** @param {string} label @param {() => unknown} action @param {Attributes} attributes */
export function button(label, action, attributes = {}) {
  const node = element("button", { type: "button", ...attributes }, label);
  node.addEventListener("click", action);
  return node;
}

/** @param {string} label @param {string[]} choices */
export const menu = (label, choices) =>
  element("select", { "aria-label": label }, ...choices.map((value) => element("option", { value }, value)));

/** A section that shows what `make` gives, or why it failed. @param {() => Promise<Child[]>} make */
export function later(make) {
  const section = element("section", { "aria-busy": true }, note("Loading…"));
  make()
    .catch((error) => [problem(error)])
    .then((children) => {
      section.replaceChildren(...children);
      section.removeAttribute("aria-busy");
    });
  return section;
}

/** @param {string[]} headings @param {Child[][]} rows @param {boolean[]} numeric For each column. */
export function grid(headings, rows, numeric = []) {
  /** @param {"th" | "td"} tag @param {Child[]} cells */
  const line = (tag, cells) =>
    element("tr", {}, ...cells.map((cell, at) => element(tag, { class: numeric[at] ? "number" : false }, cell)));
  const head = element("thead", {}, line("th", headings));
  const body = element("tbody", {}, ...rows.map((cells) => line("td", cells)));
  return element("div", { class: "grid", tabindex: 0 }, element("table", {}, head, body));
}

/** @param {string} text @param {number} length */
export const shortened = (text, length) => (text.length > length ? `${text.slice(0, length - 1)}…` : text);

/** @param {number} count @param {string} noun */
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
