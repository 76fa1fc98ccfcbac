// A result as a bar chart.

import { counted, element, menu, note, shape, shortened } from "./dom.js";
import { isNumber, numericColumns, textOf } from "./values.js";

/** @import { Result, Value } from "./api.js" */

const BARS_SHOWN = 100;
const [LABELS_WIDTH, BARS_WIDTH, FIGURES_WIDTH, LINE] = [210, 520, 130, 26];

/** @param {Value[][]} rows @param {number} labelAt @param {number} amountAt */
function bars(rows, labelAt, amountAt) {
  const amounts = rows.map((row) => (isNumber(row[amountAt]) ? Number(textOf(row[amountAt])) : 0));
  const finite = amounts.filter(Number.isFinite);
  const [low, high] = [Math.min(0, ...finite), Math.max(0, ...finite)];
  /** @param {number} amount */
  const xOf = (amount) => LABELS_WIDTH + (((Number.isFinite(amount) ? amount : 0) - low) / (high - low || 1)) * BARS_WIDTH;
  const marks = rows.flatMap((row, at) => {
    const [left, right] = [xOf(Math.min(0, amounts[at])), xOf(Math.max(0, amounts[at]))];
    const y = at * LINE + 17;
    return [
      shape("text", { x: LABELS_WIDTH - 10, y, "text-anchor": "end" }, shortened(textOf(row[labelAt]), 26)),
      shape("rect", { class: "amount", x: left, y: y - 12, width: right - left, height: 16, rx: 2 }),
      shape("text", { x: right + 8, y }, textOf(row[amountAt])),
    ];
  });
  return shape("svg", { width: LABELS_WIDTH + BARS_WIDTH + FIGURES_WIDTH, height: rows.length * LINE }, ...marks);
}

/** @param {Result} result */
export function chart({ columns, rows }) {
  const numeric = numericColumns(columns, rows);
  if (!numeric.includes(true)) return [note("A chart needs a column of numbers.")];
  const names = columns.map(({ name }) => name);
  const [amount, label] = [menu("Amount", names), menu("Label", names)];
  numeric.forEach((usable, at) => (amount.options[at].disabled = !usable));
  amount.selectedIndex = numeric.lastIndexOf(true);
  label.selectedIndex = Math.max(numeric.indexOf(false), 0);
  const drawing = element("div", { class: "drawing" });
  const draw = () => drawing.replaceChildren(bars(rows.slice(0, BARS_SHOWN), label.selectedIndex, amount.selectedIndex));
  const choices = element("div", { class: "bar" }, amount, "by", label);
  choices.addEventListener("change", draw);
  draw();
  return [choices, drawing, rows.length > BARS_SHOWN ? note(`The first ${counted(BARS_SHOWN, "row")}.`) : ""];
}
