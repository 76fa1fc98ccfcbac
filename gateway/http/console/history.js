// The logged changes of one record.

import { stream } from "./api.js";
import { grid, note } from "./dom.js";
import { momentOf, textOf } from "./values.js";

/** @import { Table, Value } from "./api.js" */
/**
 * @typedef {{name: string, value?: Value}[]} Fields
 * @typedef {{kind: string, key: string, before?: Fields, after?: Fields,
 *   commit: {number: string, time: string, user?: string}}} Change
 */

/** The changes of rows, oldest first. @param {string} database @param {Table} table @param {object} filter */
async function readChanges(database, table, filter) {
  /** @type {Change[]} */
  const found = [];
  const request = { databases: [database], tables: [table.name], ...filter };
  for await (const { commit, changes } of stream("LogService/ReadChanges", request)) {
    for (const change of changes ?? []) if (change.before || change.after) found.push({ ...change, commit });
  }
  return found;
}

/** @param {Fields} fields */
const textsOf = (fields = []) => new Map(fields.map(({ name, value }) => [name, textOf(value ?? {})]));

/**
 * The log knows a detail entry by its record number, which SQL does not give. But the
 * entry's last change left it as it is now. Entries that are alike all match.
 * @param {string} database @param {Table} table @param {Map<string, Value>} record
 */
async function recordNumbers(database, table, record) {
  const paths = table.columns.filter(({ references }) => references);
  const where = Object.fromEntries(paths.map(({ name }) => [name, textOf(record.get(name) ?? {})]));
  const last = new Map((await readChanges(database, table, { where })).map(({ key, after }) => [key, after]));
  /** @param {Fields[number]} field */
  const agrees = ({ name, value = {} }) => value.list || value.invalid || textOf(value) === textOf(record.get(name) ?? value);
  return [...last].filter(([, after]) => after?.every(agrees)).map(([key]) => key);
}

/** @param {Change} change */
function linesOf({ kind, commit, before, after }) {
  const [old, now] = [textsOf(before), textsOf(after)];
  const start = [momentOf(commit.time), commit.user ?? "", commit.number, kind.replace("CHANGE_KIND_", "").toLowerCase()];
  return [...new Set([...old.keys(), ...now.keys()])]
    .filter((name) => old.get(name) !== now.get(name))
    .map((name, at) => [...start.map((cell) => (at ? "" : cell)), name, old.get(name) ?? "", now.get(name) ?? ""]);
}

/** @param {string} database @param {Table} table @param {Map<string, Value>} record */
export async function historyOf(database, table, record) {
  const id = record.get(table.columns.find((column) => column.key)?.name ?? "");
  const detail = table.kind === "TABLE_KIND_DETAIL";
  if (!detail && !id) return [note("The history needs the right to read the key.")];
  const keys = detail ? await recordNumbers(database, table, record) : [textOf(id ?? {})];
  const changes = [];
  for (const key of keys) changes.push(await readChanges(database, table, { key }));
  const lines = changes.flat().reverse().flatMap(linesOf);
  if (!lines.length) return [note("The log has no change of this record. It does not list imported rows.")];
  return [
    detail ? note(`Record number ${keys.join(", ")}, with any entry that had the number before.`) : "",
    grid(["When", "Who", "Commit", "What", "Field", "Before", "After"], lines),
  ];
}
