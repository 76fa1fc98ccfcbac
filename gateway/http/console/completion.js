// Suggests names while a statement is typed.

import { describe, listDatabases, quoted } from "./api.js";
import { element } from "./dom.js";

const SUGGESTIONS_SHOWN = 8;
const KEYWORDS = ["SELECT", "FROM", "WHERE", "JOIN", "USING", "GROUP", "ORDER", "HAVING", "LIMIT", "DISTINCT"];

/** @param {string} name */
const spelled = (name) => (/^[A-Z_]\w*$/i.test(name) && !KEYWORDS.includes(name.toUpperCase()) ? name : quoted(name));

/** What the user may read. A database that cannot be opened gives no names. */
async function readNames() {
  const outcomes = await Promise.allSettled((await listDatabases()).map(({ name }) => describe(name)));
  return outcomes.flatMap((outcome) => (outcome.status === "fulfilled" ? [outcome.value] : []));
}

/**
 * @param {import("./api.js").Description[]} databases @param {string} statement
 * @param {string} start The part of a name before the caret, in upper case.
 */
function suggestionsFor(databases, statement, start) {
  const tables = databases.flatMap((each) => each.tables);
  // Columns of tables that the statement names come first.
  const named = tables.filter(({ name }) => statement.toUpperCase().includes(name.toUpperCase()));
  const names = [
    ...named.flatMap(({ columns }) => columns),
    ...databases.map(({ database }) => database),
    ...tables,
    ...tables.flatMap(({ columns }) => columns),
  ].map(({ name }) => name);
  /** @param {string} name */
  const fits = (name) => name.toUpperCase().startsWith(start);
  return [...new Set([...names.filter(fits).map(spelled), ...KEYWORDS.filter(fits)])].slice(0, SUGGESTIONS_SHOWN);
}

/** The list that goes with `editor`. Escape empties it, so that Tab moves on. @param {HTMLTextAreaElement} editor */
export function completions(editor) {
  const list = element("div", { role: "listbox", "aria-label": "Suggestions" });
  /** @type {import("./api.js").Description[]} */
  let databases = [];
  /** @type {string[]} */
  let offered = [];
  let chosen = 0;
  const typed = () => /"?[\w@#$]+$/.exec(editor.value.slice(0, editor.selectionStart))?.[0] ?? "";
  /** @param {string[]} names */
  const offer = (names, selected = 0) => {
    [offered, chosen] = [names, selected];
    const options = names.map((name, at) => element("span", { role: "option", "aria-selected": at === chosen }, name));
    options.forEach((option, at) => option.addEventListener("click", () => take(names[at])));
    list.replaceChildren(...options);
  };
  /** @param {string} name */
  const take = (name) => {
    editor.setRangeText(name, editor.selectionStart - typed().length, editor.selectionStart, "end");
    editor.dispatchEvent(new Event("input"));
    editor.focus();
    offer([]);
  };
  const suggest = () =>
    offer(typed() ? suggestionsFor(databases, editor.value, typed().replace('"', "").toUpperCase()) : []);
  editor.addEventListener("input", suggest);
  editor.addEventListener("click", () => offer([]));
  editor.addEventListener("keydown", (event) => {
    if (!offered.length || event.key === "Shift") return;
    const step = event.key === "ArrowDown" ? 1 : event.key === "ArrowUp" ? offered.length - 1 : 0;
    if (step) offer(offered, (chosen + step) % offered.length);
    else if (event.key === "Tab" && !event.shiftKey) take(offered[chosen]);
    else return offer([]);
    event.preventDefault();
  });
  readNames().then(
    (found) => {
      databases = found;
      suggest();
    },
    () => {},
  );
  return list;
}
