// A result as an xlsx workbook of one sheet.

import { isNumber, textOf } from "./values.js";
import { zip } from "./zip.js";

const SCHEMAS = "http://schemas.openxmlformats.org";
const MAIN = `xmlns="${SCHEMAS}/spreadsheetml/2006/main"`;
const RELATION = `${SCHEMAS}/officeDocument/2006/relationships`;
const TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml";
const LONGEST_TEXT = 32_767;
const DIGITS_KEPT = 15;
const DAY = 86_400_000;

/** The format writes _xHHHH_ for what XML cannot hold. @param {string} text */
const escaped = (text) =>
  text
    .replace(/_(?=x[\da-f]{4}_)|[^\t\n -\ufffd]/gi, (unit) => `_x${unit.charCodeAt(0).toString(16).padStart(4, "0")}_`)
    .replace(/[&<>]/g, (unit) => `&#${unit.charCodeAt(0)};`);

/** Amounts and dates that a spreadsheet would alter are written as text. @param {import("./api.js").Value} value */
function cellOf(value) {
  const text = textOf(value);
  const fits = "real" in value || text.replace(/\D/g, "").replace(/^0+/, "").length <= DIGITS_KEPT;
  if (text === "") return "<c/>";
  if (isNumber(value) && fits && Number.isFinite(Number(text))) return `<c><v>${text}</v></c>`;
  if (value.date && text >= "1900-03-01") return `<c s="1"><v>${(Date.parse(text) - Date.parse("1899-12-30")) / DAY}</v></c>`;
  if (text.length > LONGEST_TEXT) throw new Error("A value is too long for a spreadsheet's cell. Download CSV instead.");
  return `<c t="inlineStr"><is><t xml:space="preserve">${escaped(text)}</t></is></c>`;
}

/** @param {Record<string, string>} targets By their kinds. */
function relationships(targets) {
  const each = Object.entries(targets).map(
    ([kind, target]) => `<Relationship Id="${kind}" Type="${RELATION}/${kind}" Target="${target}"/>`,
  );
  return `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${each.join("")}</Relationships>`;
}

/** @param {import("./api.js").Result} result */
export function workbookOf({ columns, rows }) {
  const lines = [columns.map(({ name }) => ({ text: name })), ...rows].map((row) => `<row>${row.map(cellOf).join("")}</row>`);
  return zip({
    "[Content_Types].xml": `<Types xmlns="${SCHEMAS}/package/2006/content-types">
      <Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
      <Override PartName="/xl/workbook.xml" ContentType="${TYPE}.sheet.main+xml"/>
      <Override PartName="/xl/sheet.xml" ContentType="${TYPE}.worksheet+xml"/>
      <Override PartName="/xl/styles.xml" ContentType="${TYPE}.styles+xml"/></Types>`,
    "_rels/.rels": relationships({ officeDocument: "xl/workbook.xml" }),
    "xl/_rels/workbook.xml.rels": relationships({ worksheet: "sheet.xml", styles: "styles.xml" }),
    "xl/workbook.xml": `<workbook ${MAIN} xmlns:r="${RELATION}">
      <sheets><sheet name="Result" sheetId="1" r:id="worksheet"/></sheets></workbook>`,
    "xl/styles.xml": `<styleSheet ${MAIN}><fonts><font/></fonts><fills><fill><patternFill/></fill></fills>
      <borders><border/></borders><cellStyleXfs><xf/></cellStyleXfs>
      <cellXfs><xf/><xf numFmtId="14" applyNumberFormat="1"/></cellXfs>
      <cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`,
    "xl/sheet.xml": `<worksheet ${MAIN}><cols><col min="1" max="${columns.length}" width="18" customWidth="1"/></cols>
      <sheetData>${lines.join("")}</sheetData></worksheet>`,
  });
}
