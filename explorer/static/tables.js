// The server's tables, each with its total, its SQL and its CSV.

import { address, html, number, signed } from "./common.js";

const MOST_ROWS = 500;
/** How the text of a column is set, if not as a few words. */
const KINDS = {
  code: "code", date: "code", sha256: "checksum", file: "path", value: "setting", frozen_value: "setting",
  source: "prose", citation: "prose", detail: "prose", reason: "prose", remark: "prose", caveat: "prose",
};
const isAmount = (cell, column) => typeof cell === "number" && !column.endsWith("year") && !["month", "value"].includes(column);
const isChange = (column) => /^(by_|difference_t|change_percent)/.test(column);

/** A coefficient, in the column `value`, is not rounded. */
function cellText(cell, column) {
  if (isAmount(cell, column)) return (isChange(column) ? signed : number)(cell);
  if (typeof cell === "boolean") return cell ? "yes" : "no";
  if (cell === null || typeof cell !== "object") return String(cell ?? "");
  if (Array.isArray(cell)) return cell.join(", ");
  return Object.entries(cell).filter(([, value]) => value !== null).map(([name, value]) => `${name} = ${cellText(value, "value")}`).join("; ");
}

/** Columns that are empty in every row are left out. */
export function grid({ title, columns, headings, rows, count, total }) {
  rows = rows.slice(0, MOST_ROWS);
  const shown = [...columns.keys()].filter((at) => rows.some((row) => row[at] !== null));
  const classes = columns.map((column, at) => (column.endsWith("_year") || rows.some((row) => isAmount(row[at], column)) ? "number" : KINDS[column] ?? "words"));
  const isWide = shown.length > 4 || shown.filter((at) => classes[at] !== "number").length > 2;
  const line = (row) => html("tr", {}, shown.map((at) =>
    html("td", { class: classes[at], "data-heading": headings[at], title: isAmount(row[at], columns[at]) ? row[at] : null }, cellText(row[at], columns[at]))));
  return [
    html("div", { class: `scroll${isWide ? " cards" : ""}${rows.length > 15 ? " long" : ""}`, tabindex: 0, role: "region", "aria-label": title },
      html("table", {},
        html("thead", {}, html("tr", {}, shown.map((at) => html("th", { class: classes[at], scope: "col" }, headings[at])))),
        html("tbody", {}, rows.map(line)),
        total && html("tfoot", {}, line(total)))),
    count > rows.length && note(`These are the first ${rows.length} of ${number(count)} rows. The CSV file has all.`),
  ];
}

export const note = (text) => text && html("p", { class: "note" }, text);
export const folded = (summary, ...contents) => html("details", {}, html("summary", {}, summary), ...contents);
export const code = (sql) => html("pre", { tabindex: 0 }, sql);
export const download = (group, table, keys) =>
  html("a", { href: address(`api/tables/${group}/${table.name}.csv`, keys), "aria-label": `${table.title}, as CSV` }, "CSV");

/** `contents` under the title and the CSV of a table. */
export const titled = (group, table, keys, ...contents) =>
  html("article", { id: `table-${table.name}` }, html("div", {}, html("h3", {}, table.title), download(group, table, keys)), note(table.note), ...contents);

/** A table with its SQL. With a `chart`, both are folded away. */
export function article(group, table, keys, chart) {
  if (chart) return titled(group, table, keys, chart, folded("Table and SQL", grid(table), code(table.sql)));
  return titled(group, table, keys, grid(table), table.sql && folded("SQL", code(table.sql)));
}
