// How values are shown.

import { element, grid } from "./dom.js";

/** @import { Column, Value } from "./api.js" */

/** A null is empty. Numbers keep their exact digits. @param {Value} value @returns {string} */
export function textOf(value) {
  if (value.list) return `[${(value.list.values ?? []).map(textOf).join(", ")}]`;
  if (value.invalid) return `#INVALID: ${value.invalid.reason}`;
  if (value.raw === undefined) return String(Object.values(value)[0] ?? "");
  return Array.from(atob(value.raw), (byte) => byte.charCodeAt(0).toString(16).padStart(2, "0")).join("");
}

/** @param {Value} value */
export const isNumber = (value) => "integer" in value || "decimal" in value || "real" in value;

/** @param {Value} value */
export const cellOf = (value) =>
  value.invalid ? element("span", { class: "problem" }, textOf(value)) : textOf(value);

/**
 * SQL gives a compound item as JSON text. One of texts is shown without that syntax.
 * @param {Value} value @param {Column} column
 */
export function cellIn(value, column) {
  if (!/^\d+[UX]/.test(column.nativeType ?? "") || !value.text?.startsWith('["')) return cellOf(value);
  try {
    return JSON.parse(value.text).join(" · ").replace(/( · )+$/, "");
  } catch {
    return cellOf(value);
  }
}

/** A moment in RFC 3339, to the second. @param {string} time */
export const momentOf = (time) => time.replace("T", " ").replace(/(\.\d+)?Z$/, " UTC");

/** Which columns hold numbers. @param {Column[]} columns @param {Value[][]} rows */
export const numericColumns = (columns, rows) => columns.map((_, at) => rows.some((row) => isNumber(row[at])));

/** @param {Column[]} columns @param {Value[][]} rows */
export const gridOf = (columns, rows) =>
  grid(columns.map(({ name }) => name), rows.map((row) => row.map((value, at) => cellIn(value, columns[at]))), numericColumns(columns, rows));
