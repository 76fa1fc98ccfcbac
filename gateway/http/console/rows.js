// A table's rows, a page at a time.

import { describe, quoted, runSql } from "./api.js";
import { element, grid, link, note, problem } from "./dom.js";
import { cellIn, numericColumns, textOf } from "./values.js";

/** @import { Value } from "./api.js" */

const PAGE = 100;

/**
 * Rows from `offset` on, which if `column` is set have the JSON `value` there.
 * @param {Record<string, string>} place @param {number} limit
 */
export function readRows({ database, table, column, value, offset }, limit) {
  const test = column ? `WHERE ${quoted(column)} = ?` : "";
  const sql = `SELECT * FROM ${quoted(database)}.${quoted(table)} ${test} LIMIT ${limit} OFFSET ?`;
  return runSql(sql, [...(column ? [JSON.parse(value)] : []), { integer: offset ?? "0" }]);
}

/** The part of a place that chooses rows by a column. @param {string} column @param {Value} value */
export const having = (column, value) => ({ column, value: JSON.stringify(value) });

/** @param {Record<string, string>} place */
export async function rowsView(place) {
  const { database, table, column, value } = place;
  const offset = Number(place.offset ?? 0);
  const [{ tables }, result] = await Promise.all([describe(database, { table }), readRows(place, PAGE + 1)]);
  const keys = tables[0].columns.filter(({ key }) => key);
  const keyAt = keys.length === 1 ? result.columns.findIndex(({ name }) => name === keys[0].name) : -1;
  const rows = result.rows.slice(0, PAGE);
  const lines = rows.map((row, at) => {
    const keyed = keyAt >= 0 && !row[keyAt].invalid && Object.keys(row[keyAt]).length > 0;
    const which = keyed ? { ...having(keys[0].name, row[keyAt]), offset: "0" } : { offset: String(offset + at) };
    return [link("Open", { ...place, ...which, view: "record" }), ...row.map((each, i) => cellIn(each, result.columns[i]))];
  });
  /** @param {string} label @param {number} to */
  const turn = (label, to) => link(label, { ...place, offset: String(Math.max(to, 0)) });
  return [
    element("h1", {}, table),
    note(link(database, { view: "database", database }), column ? ` · ${column} = ${textOf(JSON.parse(value))}` : ""),
    ...(result.summary.warnings ?? []).map(problem),
    grid(["", ...result.columns.map(({ name }) => name)], lines, [false, ...numericColumns(result.columns, rows)]),
    element(
      "div",
      { class: "bar" },
      element("span", { class: "quiet" }, rows.length ? `Rows ${offset + 1} to ${offset + rows.length}` : "No rows"),
      offset > 0 ? turn("Previous", offset - PAGE) : "",
      result.rows.length > PAGE ? turn("Next", offset + PAGE) : "",
    ),
  ];
}
