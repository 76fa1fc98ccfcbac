// One entry or item, with its chains or associations, and its history.

import { call, describe } from "./api.js";
import { element, grid, later, link, note } from "./dom.js";
import { historyOf } from "./history.js";
import { having, readRows } from "./rows.js";
import { cellIn, cellOf, gridOf } from "./values.js";

/** @import { Table } from "./api.js" */

const ROWS_SHOWN = 20;
// TableCollection's flags for virtual tables of values and of subvalues.
const VIRTUAL_TABLES = 8 + 16;

/**
 * The tables and columns that hold the key of a row of `table`.
 * @param {string} database @param {Table} table @param {Table[]} tables @param {string} key
 * @returns {Promise<{table: string, column: string}[]>}
 */
async function dependents(database, table, tables, key) {
  if (table.kind !== "TABLE_KIND_FILE") {
    return tables.flatMap(({ name, columns }) =>
      columns.filter(({ references }) => references === table.name).map((path) => ({ table: name, column: path.name })),
    );
  }
  /** @type {{tables?: {name: string, path: string}[]}} */
  const virtual = await call("VantageService/TableCollection", { database, selector: VIRTUAL_TABLES });
  return (virtual.tables ?? []).filter(({ path }) => path === table.name).map(({ name }) => ({ table: name, column: key }));
}

/** @param {Record<string, string>} place */
async function related(place) {
  const { columns, rows } = await readRows(place, ROWS_SHOWN + 1);
  if (!rows.length) return [note("None.")];
  const more = link(rows.length > ROWS_SHOWN ? "There are more. Browse them all" : "Browse these", { view: "rows", ...place });
  return [gridOf(columns, rows.slice(0, ROWS_SHOWN)), note(more)];
}

/** @param {Record<string, string>} place */
export async function recordView(place) {
  const { database } = place;
  const [{ tables }, result] = await Promise.all([describe(database), readRows(place, 1)]);
  const table = tables.find(({ name }) => name === place.table);
  if (!table || !result.rows.length) throw new Error("This record is no longer there.");
  const record = new Map(result.columns.map(({ name }, at) => [name, result.rows[0][at]]));
  const fields = [...record].map(([name, value], at) => {
    const column = table.columns.find((each) => each.name === name);
    const master = tables.find((each) => each.name === column?.references);
    const key = master?.columns.find((each) => each.key);
    const shown =
      master && key
        ? link(cellOf(value), { view: "record", database, table: master.name, ...having(key.name, value) })
        : cellIn(value, result.columns[at]);
    return [name, shown, column?.nativeType ?? ""];
  });
  /** @type {Node[]} */
  const parts = [
    element("h1", {}, `A record of ${table.name}`),
    note(link(database, { view: "database", database }), " · ", link(table.name, { view: "rows", database, table: table.name })),
    grid(["Field", "Value", "Type"], fields),
  ];
  const key = table.columns.find((column) => column.key)?.name ?? "";
  const id = record.get(key);
  for (const other of id ? await dependents(database, table, tables, key) : []) {
    const title = table.kind === "TABLE_KIND_FILE" ? other.table : `Chain in ${other.table}, by ${other.column}`;
    parts.push(element("h2", {}, title), later(() => related({ database, ...other, value: JSON.stringify(id) })));
  }
  if (/_(FILE|MANUAL_MASTER|DETAIL)$/.test(table.kind)) {
    parts.push(element("h2", {}, "History"), later(() => historyOf(database, table, record)));
  }
  return parts;
}
