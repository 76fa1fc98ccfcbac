// Saving a result, and its CSV form.

import { element } from "./dom.js";
import { isNumber, textOf } from "./values.js";

/** @param {string} name @param {Blob} contents */
export function download(name, contents) {
  const href = URL.createObjectURL(contents);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** An apostrophe keeps a spreadsheet from running text as a formula. @param {import("./api.js").Value} value */
function fieldOf(value) {
  const text = isNumber(value) ? textOf(value) : textOf(value).replace(/^(?=\s*[=+\-@])/, "'");
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** The byte order mark tells spreadsheets that it is UTF-8. @param {import("./api.js").Result} result */
export function csvOf({ columns, rows }) {
  const lines = [columns.map(({ name }) => ({ text: name })), ...rows].map((row) => `${row.map(fieldOf).join(",")}\r\n`);
  return new Blob(["\ufeff", ...lines], { type: "text/csv" });
}
