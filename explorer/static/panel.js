// The side of the page: the figure, and its charts or its trace.

import { differenceChart, provisionalChart, publishedCharts, seasonChart, seriesChart } from "./charts.js";
import { ask, capital, html, number, problem, signed } from "./common.js";
import { article, code, download, folded, grid, note, titled } from "./tables.js";

function intervalText(interval) {
  if (typeof interval === "string") return interval;
  const { low_tonnes, high_tonnes, method, managed_tonnes } = interval;
  const part = managed_tonnes === null ? "" : `. It applies to the ${number(managed_tonnes)} t on managed land.`;
  return `95 % interval: ${number(low_tonnes)} to ${number(high_tonnes)} t, by ${method}${part}`;
}

/** The number is shown without waiting for its interval. */
export async function figureParts({ keys, method, figure, signal, trace, later }) {
  const interval = html("p", { id: "interval" });
  later(ask("api/interval", keys, signal).then(intervalText, () => "The interval could not be calculated.").then((text) => interval.append(text)));
  const { place, fires, runs, amount, unit, cautions } = await figure;
  return [
    html("h2", {}, place),
    html("p", { title: method }, `${capital(fires)} · ${runs}`),
    html("button", { class: "amount", id: "amount", title: "Trace this number", onclick: () => trace({}) },
      typeof amount === "number" ? [html("data", { value: amount }, (keys.other ? signed : number)(amount)), " ", html("small", {}, unit)] : capital(amount)),
    interval,
    cautions.length > 0 && html("ul", { class: "cautions" }, cautions.map((caution) => html("li", {}, caution))),
  ];
}

export function traceParts({ keys, figure, signal }) {
  return [
    Promise.all([ask("api/tables/trace", keys, signal), figure]).then(([tables, { sql }]) => [
      ...tables.map((table) => article("trace", table, keys)),
      titled("figure", { name: "figure", title: "The SQL that gives it" }, keys, code(sql)),
    ]),
  ];
}

/** Draw a chart again in its box, and leave the focus on the bar that had it. */
function redraw(box, chart) {
  const bars = () => [...box.querySelectorAll("[tabindex]")];
  const focused = bars().indexOf(document.activeElement);
  box.replaceChildren(...chart);
  bars()[focused]?.focus({ preventScroll: true });
}

/** Each chart is drawn as its answer comes. The interval can take longest, and is added to the series afterwards. */
export function chartParts(page) {
  const { keys, signal, later } = page;
  const setting = { ...page, unit: keys.other ? `Difference, ${page.unit}` : page.unit };
  const table = async (group) => (await ask(`api/tables/${group}`, keys, signal)).find(({ rows }) => rows.length);
  const charted = async (group, draw) => {
    const found = await table(group);
    return found ? [article(group, found, keys, draw(found, setting))] : [];
  };
  const split = async () => {
    const found = keys.other && (await table("differences"));
    return found ? [titled("differences", found, keys, differenceChart(found, setting), grid(found), folded("SQL", code(found.sql)))] : [];
  };
  const yearly = async () => {
    const intervals = table("intervals").catch((error) => error);
    const series = await table("series");
    if (!series) return [];
    const chart = html("div", {}, seriesChart(series, null, setting));
    const whole = article("series", series, keys, chart);
    later(intervals.then((range) => {
      if (range instanceof Error) return whole.append(problem(`The interval is not shown. ${range.message}`));
      if (!range) return;
      redraw(chart, seriesChart(series, range, setting));
      whole.append(folded(range.title, grid(range), download("intervals", range, keys), code(range.sql)));
    }));
    return [whole];
  };
  const published = keys.other ? Promise.resolve([]) : charted("published", publishedCharts);  // they are no differences
  const provisional = async () => {
    const [found] = page.hasProvisional ? await ask("api/tables/provisional", keys, signal) : [];
    if (!found) return [];
    if (!found.rows.length) return [html("article", { id: "table-provisional" }, html("h3", {}, found.title), note(found.note))];
    return [article("provisional", found, keys, provisionalChart(found, setting))];
  };
  return [split(), yearly(), charted("seasons", seasonChart), provisional(), published];
}
