// A run against a frozen inventory or filed tables.

import { recalculationChart } from "./charts.js";
import { ask, html } from "./common.js";
import { article, code, folded, grid, note, titled } from "./tables.js";

const KINDS = { frozen: "frozen", filed: "filed tables" };

/** A notation key stands in the place of its figure. The CSV keeps them in separate columns. */
function withKeysInPlace(table) {
  const pairs = [["baseline_tonnes", "baseline_key"], ["tonnes", "notation_key"]].map((pair) => pair.map((name) => table.columns.indexOf(name)));
  const rows = table.rows.map((row) => pairs.reduce((cells, [figure, key]) => cells.with(figure, row[figure] ?? row[key]).with(key, null), row));
  return { ...table, rows };
}

export function recalculationParts(setting) {
  const { keys, options, unit, signal, choose } = setting;
  const chosen = keys.baseline ?? options.baselines[0][0];
  const hadFocus = document.activeElement.name === "baseline";
  const select = html("select", { name: "baseline", onchange: () => choose({ baseline: select.value }) },
    options.baselines.map(([name, kind]) => html("option", { value: name, selected: name === chosen ? "" : null }, `${name} (${KINDS[kind]})`)));
  const intro = html("div", { class: "intro" },
    html("label", {}, "Baseline", select),
    note(`The run "${keys.run}" against the baseline, in all its years, in ${unit}. The values are for managed land in the whole country.`));
  if (hadFocus) setTimeout(() => select.focus());
  const tables = ask("api/tables/recalculations", keys, signal).then(([years, rows, causes]) => {
    if (!years.rows.length) return [html("p", {}, "The reporting rows of the baseline do not have this species. Choose CH₄, N₂O, CO₂ or CO₂ equivalent.")];
    return [
      titled("recalculations", years, keys, recalculationChart(years, setting), folded("Table and SQL", grid(years), code(years.sql))),
      rows.rows.length ? article("recalculations", withKeysInPlace(rows), keys) : html("p", {}, "No value or notation key has changed."),
      causes?.rows.length > 0 && article("recalculations", causes, keys),
    ];
  });
  return [Promise.resolve([intro]), tables];
}
