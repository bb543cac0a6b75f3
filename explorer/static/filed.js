// The tables that a country files, and the dialog that one of their cells opens.

import { ask, capital, html, number, problem } from "./common.js";
import { article, note, titled } from "./tables.js";

const isKey = (value) => /^(NO|NE|NA|IE|C|FX)(,|$)/.test(value);
const shortName = (group) => (group.startsWith("Implied") ? "Implied factors" : group.split(" ")[0]);

/** Where all columns do not fit, buttons choose one group of them. The emissions come first. */
function sheet({ title, columns, lines }, open) {
  const groups = [...new Set(columns.map(({ group }) => group))];
  const cell = (line, value, { letter, group, name }) => {
    const isNumber = typeof value === "number";
    const onclick = () => open({ code: line.code, subdivision: line.subdivision, column: letter });
    const mark = line.changed.includes(letter) && html("b", { role: "img", "aria-label": "differs from the baseline:" }, "≠ ");
    const attributes = { class: [!isNumber && "keyed", mark && "changed"].filter(Boolean).join(" ") || null, title: isNumber ? value : null, "data-column": letter, onclick };
    const opens = isNumber || mark || (group && isKey(value));
    return html("td", { "data-group": group }, opens ? html("button", attributes, mark, isNumber ? number(value) : value) : value && html("span", {}, value));
  };
  const row = (line) => {
    const label = html("th", { scope: "row" }, line.label);
    label.style.paddingLeft = `${4 + 8 * line.depth}px`;
    return html("tr", { class: line.is_sum ? "sum" : null, "data-code": line.code }, label, columns.map((column, at) => cell(line, line.values[at], column)));
  };
  const table = html("table", {},
    html("thead", {},
      html("tr", {}, html("th", { scope: "colgroup" }), groups.map((group) => html("th", { scope: "colgroup", colspan: columns.filter((each) => each.group === group).length }, group))),
      html("tr", {}, html("th"), columns.map(({ group, name, unit }) => html("th", { scope: "col", "data-group": group }, name, html("small", {}, unit))))),
    html("tbody", {}, lines.map(row)));
  const buttons = groups.filter(Boolean).map((group) => html("button", { value: group, onclick: () => showGroup(group) }, shortName(group)));
  function showGroup(group) {
    table.querySelectorAll("[data-group]").forEach((each) => each.classList.toggle("aside", each.dataset.group !== group));
    buttons.forEach((button) => button.setAttribute("aria-pressed", button.value === group));
  }
  showGroup(groups.at(-1));
  return [
    html("div", { class: "groups", role: "group", "aria-label": "Columns" }, buttons),
    html("div", { class: "scroll sheet", tabindex: 0, role: "region", "aria-label": title }, table),
  ];
}

export function filedParts({ keys, signal, open }) {
  return [
    ask("api/filed", keys, signal).then(({ year, baseline, cautions, sheets, crops }) => [
      html("p", { class: "intro" },
        `These are the tables of the run "${keys.run}" for ${year}, as they would be filed. They are not a copy of a submission. `,
        "They include all fires on managed land in the whole country. Click a value for its trace, or a notation key for its reason."),
      baseline && html("p", { id: "compared", class: "intro" }, baseline),
      cautions.length > 0 && html("ul", { class: "cautions" }, cautions.map((caution) => html("li", {}, caution))),
      ...sheets.flatMap((each) => [
        titled("filed", each, keys, sheet(each, open), note(each.meanings)),
        each.name === "table_3F" && crops.rows.some((row) => row.slice(1).some((value) => value !== null)) && article("filed", crops, keys),
      ]),
    ]),
  ];
}

function changeText({ baseline, value, unit, reason }) {
  const before = value === null ? "no value" : typeof value === "number" ? `${number(value)} ${unit}`.trim() : value;
  return [html("b", {}, `≠ ${capital(baseline)} has ${before} here.`), html("br"), `Reason for the change: ${reason}`];
}

function cellParts({ title, heading, value, unit, meaning, reason, change, tables }, keys) {
  const isNumber = typeof value === "number";
  return [
    html("h2", { id: "opened-title" }, title),
    note(`${heading} · ${keys.years.split("-").at(-1)} · ${keys.run}`),
    html("p", { class: "amount" }, isNumber ? html("data", { value }, number(value)) : value, " ", html("small", {}, unit || meaning)),
    reason && html("p", { id: "reason", class: isNumber ? "cautions" : null }, capital(reason)),
    change && html("p", { id: "change", class: "cautions" }, changeText(change)),
    ...tables.map((table) => article("cell", table, keys)),
  ];
}

/** Show the cell that `keys` name, or without them, close the dialog. */
export async function showCell(dialog, keys, signal) {
  if (!keys) return dialog.close();
  const contents = html("div", {}, note("Loading…"));
  dialog.replaceChildren(html("div", {}, html("button", { class: "close", onclick: () => dialog.close() }, "Close"), contents));
  if (!dialog.open) dialog.showModal();
  const parts = await ask("api/filed/cell", keys, signal).then((cell) => cellParts(cell, keys), (error) => [problem(error.message)]);
  contents.replaceChildren(...parts.filter(Boolean));
}
