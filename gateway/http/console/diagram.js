// A TurboIMAGE database: masters above, details below, and a line for each path.

import { addressOf, element, shape, shortened } from "./dom.js";

/** @import { Table } from "./api.js" */

const BOX = { width: 164, height: 48 };
const STEP = BOX.width + 24;
const DETAILS_TOP = 150;

/** @param {Table} table */
const pathsOf = (table) => table.columns.filter((column) => column.references);

/** @param {string} database @param {Table[]} tables */
export function diagram(database, tables) {
  const masters = tables.filter((table) => table.kind !== "TABLE_KIND_DETAIL");
  /** @param {string} [name] */
  const placeOf = (name) => masters.findIndex((master) => master.name === name);
  // Each detail goes near its masters, so that few lines cross.
  /** @param {Table} detail */
  const pull = (detail) =>
    pathsOf(detail).reduce((sum, path, _, all) => sum + placeOf(path.references) / all.length, 0);
  const details = tables.filter((table) => !masters.includes(table)).sort((a, b) => pull(a) - pull(b));
  const width = Math.max(masters.length, details.length, 1) * STEP;
  /** @param {Table[]} row @param {number} at */
  const middle = (row, at) => (width - row.length * STEP) / 2 + (at + 0.5) * STEP;

  const lines = details.flatMap((detail, at) =>
    pathsOf(detail)
      .sort((a, b) => placeOf(a.references) - placeOf(b.references))
      .map((path, number, all) => {
        const from = middle(masters, placeOf(path.references));
        const to = middle(details, at) + ((number + 1) / (all.length + 1) - 0.5) * BOX.width;
        const bend = (BOX.height + DETAILS_TOP) / 2;
        const d = `M${from} ${BOX.height + 1}C${from} ${bend} ${to} ${bend} ${to} ${DETAILS_TOP}`;
        return shape("path", { d }, shape("title", {}, `${path.references} to ${detail.name} by ${path.name}`));
      }),
  );
  /** @param {Table[]} row @param {number} y */
  const boxes = (row, y) =>
    row.map((table, at) => {
      const x = middle(row, at);
      const kind = table.kind.replace("TABLE_KIND_", "").replace("_", " ").toLowerCase();
      return shape(
        "a",
        { href: addressOf({ view: "rows", database, table: table.name }), class: kind },
        shape("rect", { x: x - BOX.width / 2, y, ...BOX, rx: row === masters ? 24 : 4 }),
        shape("text", { x, y: y + 21, "text-anchor": "middle", "font-weight": 600 }, shortened(table.name, 18)),
        shape("text", { x, y: y + 37, "text-anchor": "middle", class: "quiet" }, kind),
      );
    });
  const size = { width, height: (details.length ? DETAILS_TOP : 1) + BOX.height + 2 };
  const sets = [...boxes(masters, 1), ...boxes(details, DETAILS_TOP)];
  const drawing = shape("svg", { ...size, "aria-label": "Masters, details and paths" }, ...lines, ...sets);
  return element("div", { class: "drawing" }, drawing);
}
