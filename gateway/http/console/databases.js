// The databases that the user may read, and the tables of one.

import { describe, listDatabases } from "./api.js";
import { diagram } from "./diagram.js";
import { addressOf, counted, element, grid, link, note } from "./dom.js";

/** @type {Record<string, string>} */
const FAMILIES = {
  FAMILY_IMAGE: "TurboIMAGE database",
  FAMILY_DICTIONARY: "System Dictionary",
  FAMILY_MULTIVALUE: "MultiValue account",
};

export async function databasesView() {
  const cards = (await listDatabases()).map(({ name, family }) =>
    element(
      "a",
      { class: "card", href: addressOf({ view: "database", database: name }) },
      element("strong", {}, name),
      element("span", { class: "quiet" }, FAMILIES[family]),
    ),
  );
  return [
    element("h1", {}, "Databases"),
    note(cards.length ? `You may read ${counted(cards.length, "database")}.` : "Ask an administrator for a grant."),
    element("div", { class: "cards" }, ...cards),
  ];
}

/** @param {Record<string, string>} place */
export async function databaseView({ database }) {
  const description = await describe(database, { estimates: true });
  const { family, name } = description.database;
  const rows = description.tables.map((table) => [
    link(table.name, { view: "rows", database, table: table.name }),
    table.kind.replace("TABLE_KIND_", "").replace("_", " ").toLowerCase(),
    String(table.columns.length),
    // For a table of values, the gateway has only a guess for its planner.
    table.kind.endsWith("VALUES") ? "" : Number(table.estimatedRows ?? 0).toLocaleString("en"),
  ]);
  return [
    element("h1", {}, name),
    note(FAMILIES[family]),
    family === "FAMILY_IMAGE" ? diagram(database, description.tables) : "",
    element("h2", {}, "Tables"),
    grid(["Name", "Kind", "Columns", "Rows, estimated"], rows, [false, false, true, true]),
  ];
}
