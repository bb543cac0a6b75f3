// The tabs of days and of single fires.

import { dayChart } from "./charts.js";
import { ask, html, number } from "./common.js";
import { article, code, download, folded, grid, note, titled } from "./tables.js";

/** The choices that have no days. The tabs stay, and say why they are empty. */
const NOT_SHOWN = {
  other: 'Days and single fires are shown for one run at a time. Choose "nothing" under Minus.',
  cell: "Days and single fires are not shown for a cell. Choose a country or a region.",
};
const notShown = (keys) => Object.entries(NOT_SHOWN).find(([key]) => keys[key])?.[1];
const intro = (text) => html("p", { class: "intro" }, text);
const NOTHING = "The data show no fire for this choice.";

export function dayParts(setting) {
  const { keys, signal, unit } = setting;
  if (notShown(keys)) return [Promise.resolve([intro(notShown(keys))])];
  const [first, last = first] = keys.years.split("-").map(Number);
  const month = first === last && Number(keys.month);
  const span = [Date.UTC(first, month ? month - 1 : 0, 1), Date.UTC(last, month || 12, 0)];
  return [
    ask("api/tables/days", keys, signal).then(([table]) => {
      if (!table.rows.length) return [intro(NOTHING)];
      const total = table.total.at(-1);
      const sum = total !== null && html("p", { id: "day-sum" }, "The days add up to ", html("data", { value: total }, number(total)), ` ${unit}.`);
      return [article("days", table, keys, [...dayChart(table, span, setting), sum])];
    }),
  ];
}

function copyable(text) {
  const shown = html("code", {}, text);
  async function onclick() {
    getSelection().selectAllChildren(shown);
    this.textContent = await navigator.clipboard.writeText(text).then(() => "Copied", () => "Press Ctrl+C");
  }
  return html("p", { class: "copyable" }, shown, html("button", { onclick }, "Copy id"));
}

function opened(fire, setting) {
  const { keys, unit, choose } = setting;
  const [days, species] = fire.tables;
  const own = { ...keys, fire: fire.fire_id };
  const tonnes = days.total.at(-1);
  const facts = {
    "First day": fire.first_day, "Day of most area": fire.peak_day, "Last day": fire.last_day,
    Area: `${number(fire.burned_ha)} ha`, "Dry matter": `${number(fire.dry_matter_t)} t`,
    Emitted: tonnes === null ? "not estimated" : `${number(tonnes)} ${unit}`,
  };
  return html("section", { id: "fire", tabindex: -1, "aria-label": "The chosen fire" },
    html("div", {}, html("h3", {}, "The whole fire"), html("button", { onclick: () => choose({ fire: null }) }, "Close")),
    copyable(fire.fire_id),
    html("dl", {}, Object.entries(facts).map(([name, value]) => html("div", {}, html("dt", {}, name), html("dd", {}, value)))),
    article("fire", days, own, dayChart(days, [fire.first_day, fire.last_day].map(Date.parse), { ...setting, width: setting.width - 26 })),
    folded(species.title, grid(species), download("fire", species, own)));
}

/** The id holds the first day, so the page shows fewer columns than the CSV file. */
function listed(table, chosen, { keys, choose }) {
  const line = (row) => {
    const fire = Object.fromEntries(table.columns.map((name, at) => [name, row[at]]));
    const isPart = fire.burned_ha < (1 - 1e-6) * fire.whole_ha;
    return html("tr", { "aria-current": fire.fire_id === chosen, onclick: () => choose({ fire: fire.fire_id }) },
      html("td", { class: "number" }, fire.rank),
      html("td", {}, html("button", { value: fire.fire_id }, fire.fire_id.replaceAll("_", " ")), html("small", {}, `until ${fire.last_day}`)),
      html("td", { class: "number" }, number(fire.burned_ha), isPart && html("small", {}, `of ${number(fire.whole_ha)}`)),
      html("td", { class: "number" }, fire.tonnes === null ? "NE" : number(fire.tonnes)));
  };
  const headings = ["No.", "Fire (first day and place)", "Area (ha)", "Emitted (t)"];
  return titled("fires", table, keys,
    html("table", { class: "fires" },
      html("thead", {}, html("tr", {}, headings.map((text, at) => html("th", { scope: "col", class: at === 1 ? null : "number" }, text)))),
      html("tbody", {}, table.rows.map(line))),
    table.count > table.rows.length && note(`These are the largest ${table.rows.length} of ${number(table.count)} fires. The CSV file has all.`),
    folded("SQL", code(table.sql)));
}

/** `fire` is the id of the one that is open. `outline(largest, chosen)` draws them on the map. */
export function fireParts(setting) {
  const { keys, signal, fire, outline, later } = setting;
  if (notShown(keys)) return [Promise.resolve([]), Promise.resolve([intro(notShown(keys))])];
  const largest = ask("api/fires", keys, signal);
  const chosen = Promise.resolve(fire && ask("api/fire", { ...keys, fire }, signal));
  later(Promise.all([largest, chosen].map((each) => each.catch(() => null))).then((both) => signal.aborted || outline(...both)));
  return [
    chosen.then((found) => (found ? [opened(found, setting)] : [])),
    largest.then(({ table }) => [table.rows.length ? listed(table, fire, setting) : intro(NOTHING)]),
  ];
}
