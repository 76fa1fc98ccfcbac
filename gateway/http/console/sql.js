// The SQL editor and its results.

import { MAX_ROWS, runSql } from "./api.js";
import { chart } from "./chart.js";
import { completions } from "./completion.js";
import { button, counted, element, later, note, problem } from "./dom.js";
import { csvOf, download } from "./download.js";
import { gridOf } from "./values.js";
import { workbookOf } from "./workbook.js";

const ROWS_SHOWN = 500;

/** @param {import("./api.js").Result} result */
function resultParts(result) {
  const { columns, rows, whole, summary } = result;
  const warnings = (summary.warnings ?? []).map(problem);
  if (!columns.length) return [...warnings, note(`${counted(Number(summary.rowsChanged ?? 0), "row")} changed.`)];
  if (!whole) warnings.push(problem(`Stopped after ${counted(MAX_ROWS, "row")}. For all, use dsline sql --output.`));
  const table = gridOf(columns, rows.slice(0, ROWS_SHOWN));
  const shown = element("div", {}, table);
  const shortfall = rows.length > ROWS_SHOWN ? `, of which ${ROWS_SHOWN} are shown` : "";
  const ifWhole = { disabled: !whole };
  const saveWorkbook = () => {
    try {
      download("result.xlsx", workbookOf(result));
    } catch (error) {
      shown.prepend(problem(error));
    }
  };
  const bar = element(
    "div",
    { class: "bar" },
    button("Table", () => shown.replaceChildren(table)),
    button("Chart", () => shown.replaceChildren(...chart(result)), ifWhole),
    button("Download CSV", () => download("result.csv", csvOf(result)), ifWhole),
    button("Download xlsx", saveWorkbook, ifWhole),
    element("span", { class: "quiet", role: "status" }, whole ? counted(rows.length, "row") + shortfall : ""),
  );
  return [...warnings, bar, shown];
}

// The text survives a visit to another view, but not a change of user.
let draft = { session: "", text: "" };

export async function sqlView() {
  const session = JSON.stringify(sessionStorage);
  const editor = element("textarea", { rows: 6, spellcheck: "false", "aria-label": "SQL statement" });
  if (draft.session === session) editor.value = draft.text;
  editor.addEventListener("input", () => (draft = { session, text: editor.value }));
  const outcome = element("div");
  let running = new AbortController();
  const stop = () => running.abort(new Error("Stopped. A change may already have been made."));
  const run = () => {
    stop();
    const { signal } = (running = new AbortController());
    outcome.replaceChildren(later(async () => resultParts(await runSql(editor.value, [], signal))));
  };
  editor.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) run();
  });
  return [
    element("h1", {}, "SQL"),
    note("Write tables as DATABASE.TABLE. Tab takes a suggestion, and Ctrl+Enter runs."),
    editor,
    completions(editor),
    element("div", { class: "bar" }, button("Run", run, { class: "main" }), button("Stop", stop)),
    outcome,
  ];
}
