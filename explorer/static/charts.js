// Bar charts, drawn from the server's tables.

import { MONTHS, amountText, html, number, signed, svg } from "./common.js";

const records = ({ columns, rows }) => rows.map((row) => Object.fromEntries(columns.map((name, at) => [name, row[at]])));
const figureOf = (row) => ("difference_t" in row ? row.difference_t : row.tonnes);
const sidesOf = (row) => (row && "difference_t" in row ? [row.run_tonnes, row.other_tonnes] : []);
const isOneSided = (row) => row?.difference_t === null && sidesOf(row).some((side) => side !== null);
const said = (row, held) => (!row || (figureOf(row) === null && held === null) ? "no data" : amountText(figureOf(row), "t", sidesOf(row)));
const key = (...items) => html("p", { class: "key" }, items.filter(Boolean).map((item) => html("span", {}, item)));

function ticks(low, high) {
  const rough = (high - low || 1) / 4;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((each) => each * power >= rough);
  const [first, last] = [Math.floor(low / step), Math.max(Math.ceil(high / step), Math.floor(low / step) + 1)];
  return Array.from({ length: last - first + 1 }, (_, at) => (first + at) * step);
}

/** Each bar has a `label`, a `value` and a `title`, and may have `low`, `high`, a `marker` and an `action`. */
function barChart(bars, width, name, height = 170, labelEvery = 0) {
  const values = bars.flatMap(({ value, low, high, marker }) => [value, low, high, marker]).filter(Number.isFinite);
  if (!values.length) height = 60;
  const levels = ticks(Math.min(0, ...values), Math.max(0, ...values));
  const [left, top, bottom] = [14 + 6.5 * Math.max(...levels.map((each) => number(each).length)), 20, height - 20];
  const y = (value) => bottom - ((value - levels[0]) / (levels.at(-1) - levels[0])) * (bottom - top);
  const slot = (width - left) / bars.length;
  const half = slot < 4 ? Math.max(slot, 0.8) / 2 : Math.min(slot * 0.36, 26);
  labelEvery ||= Math.ceil((8 + 6.5 * Math.max(...bars.map(({ label }) => label.length))) / slot);
  const entry = Math.max(bars.findIndex((bar) => bar.isChosen), 0);

  function onkeydown(event) {
    const next = { ArrowLeft: this.previousSibling, ArrowRight: this.nextSibling }[event.key];
    if (next?.hasAttribute("tabindex")) next.focus();
    else if (event.key === "Enter" || event.key === " ") this.dispatchEvent(new Event("click"));
    else return;
    event.preventDefault();
  }

  function draw(bar, at) {
    const x = left + (at + 0.5) * slot;
    const cap = Math.min(half / 2, 4);
    const classes = [bar.isChosen && "chosen", bar.isPartial && "partial", bar.isMade && "made", bar.isProvisional && "provisional", bar.value < 0 && "lower"].filter(Boolean).join(" ");
    const active = bar.action && { role: "button", tabindex: at === entry ? 0 : -1, onclick: bar.action, onkeydown };
    if (!bar.title && !bar.label) return null;
    return svg("g", { class: classes, role: bar.title && "img", "aria-label": bar.title, ...active },
      svg("title", {}, bar.title),
      svg("rect", { class: "target", x: x - slot / 2, y: top, width: slot, height: height - top }),
      Number.isFinite(bar.value) && svg("rect", { class: "bar", x: x - half, width: 2 * half, y: y(Math.max(bar.value, 0)), height: Math.abs(y(bar.value) - y(0)) }),
      bar.isProvisional && svg("text", { class: "flag", x, y: y(bar.value ?? 0) - 4, "text-anchor": "middle" }, "P"),
      bar.divides && svg("path", { class: "divider", d: `M${x - slot / 2},2V${bottom}` }),
      bar.divides && svg("text", { class: "flag", x: Math.min(x - slot / 2 + 5, width - 68), y: 10 }, "Provisional"),
      (bar.isMissing || bar.isOneSided) && svg("text", { x, y: y(0) - 4, "text-anchor": "middle" }, bar.isMissing ? "×" : "?"),
      Number.isFinite(bar.low) && svg("path", { class: "interval", d: `M${x - cap},${y(bar.low)}h${2 * cap}m${-cap},0V${y(bar.high)}m${-cap},0h${2 * cap}` }),
      Number.isFinite(bar.marker) && svg("circle", { class: "marker", cx: x, cy: y(bar.marker), r: Math.min(half, 4) }),
      bar.label && at % labelEvery === 0 && svg("text", { x, y: height - 4, "text-anchor": "middle" }, bar.label));
  }

  return svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "group", "aria-label": name },
    bars.some((bar) => bar.isProvisional) && svg("pattern", { id: "hatch", width: 5, height: 5, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" }, svg("rect", { width: 2, height: 5 })),
    svg("g", { "aria-hidden": true },
      svg("text", { x: 0, y: 10 }, name),
      (values.length ? levels : [0]).flatMap((level) => [
        svg("line", { class: level ? "grid" : "zero", x1: left, x2: width, y1: y(level), y2: y(level) }),
        svg("text", { x: left - 6, y: y(level) + 4, "text-anchor": "end" }, number(level)),
      ])),
    bars.map(draw));
}

function everyYear(rows) {
  const [first, last] = [rows[0].year, rows.at(-1).year];
  return Array.from({ length: last - first + 1 }, (_, at) => [first + at, rows.find((row) => row.year === first + at)]);
}

const MARKS = { isMade: "Hollow: spliced, not calculated", isPartial: "Dashed: incomplete", isMissing: "× no data", isOneSided: "? one run has no estimate" };
const marks = (bars) => Object.entries(MARKS).map(([mark, words]) => bars.some((bar) => bar[mark]) && words);

export function seriesChart(table, intervals, { width, unit, keys, trace }) {
  const [first, last = first] = keys.years.split("-").map(Number);
  const months = keys.month ? 1 : 12;
  const ranges = intervals ? records(intervals) : [];
  const bars = everyYear(records(table)).map(([year, row]) => {
    const range = ranges.find((each) => each.year === year);
    const isOfPart = range && Math.abs(range.managed_tonnes - row?.tonnes) > 1e-6 * row?.tonnes;
    const isFilled = row?.technique && row.months_covered === 0;
    const isPartial = !isFilled && row?.months_covered != null && row.months_covered < months;
    const title = [
      `${year}: ${said(row, row?.months_covered)}`,
      range && `95 %: ${number(range.low_tonnes)} to ${number(range.high_tonnes)}${isOfPart ? ", of managed land" : ""}`,
      row?.technique && `technique: ${row.technique}`,
      row?.tier1_tonnes != null && `Tier 1: ${number(row.tier1_tonnes)}`,
      isFilled && "no record",
      isPartial && (keys.month ? "incomplete" : `${row.months_covered} of 12 months`),
    ].filter(Boolean).join("; ");
    return {
      label: String(year), title, isOfPart, value: row && figureOf(row), low: range?.low_tonnes, high: range?.high_tonnes,
      marker: row?.tier1_tonnes, isChosen: first <= year && year <= last, isMissing: !row, isMade: Boolean(row?.technique),
      isPartial, isOneSided: isOneSided(row), action: () => row && trace({ years: year }),
    };
  });
  const interval = ranges.length && `│ ${intervals.title}${bars.some((bar) => bar.isOfPart) ? ", of managed land alone" : ""}`;
  const tier1 = bars.some((bar) => bar.marker != null) && "○ IPCC Tier 1 on the same pixels";
  return [barChart(bars, width, unit, 200), key(interval, tier1, ...marks(bars))];
}

export function seasonChart(table, { width, unit, keys, trace }) {
  const [rows, [first, last = first]] = [records(table), keys.years.split("-").map(Number)];
  const bars = MONTHS.map((month, at) => {
    const row = rows.find((each) => each.month === at + 1);
    return {
      label: month.slice(0, width < 450 ? 1 : 3), title: `${month}: ${said(row, row?.years_covered)}`, value: row && figureOf(row),
      isChosen: !keys.month || Number(keys.month) === at + 1, isMissing: !row, isOneSided: isOneSided(row),
      isPartial: row && row.years_covered < last - first + 1, action: () => row && trace({ month: at + 1 }),
    };
  });
  return [barChart(bars, width, `${unit}, ${last > first ? `the sum of ${first} to ${last}` : first}`), key(...marks(bars))];
}

const DAY_MS = 86_400_000;

/** Every day from `first` to `last`, which are times in milliseconds. Without any emissions it shows the area. */
export function dayChart(table, [first, last], { width, unit }) {
  const rows = new Map(records(table).map((row) => [row.date, row]));
  const hasTonnes = table.total.at(-1) !== null;
  const days = Array.from({ length: (last - first) / DAY_MS + 1 }, (_, at) => new Date(first + at * DAY_MS));
  const month = (day) => MONTHS[day.getUTCMonth()].slice(0, 3);
  const labelOf = (day) => {
    if (days.length > 731) return day.getUTCMonth() === 0 && day.getUTCDate() === 1 && String(day.getUTCFullYear());
    if (days.length > 92) return day.getUTCDate() === 1 && (day.getUTCMonth() ? month(day) : String(day.getUTCFullYear()));
    return `${day.getUTCDate()} ${month(day)}`;
  };
  const labelled = days.filter(labelOf);
  const needed = (labelled.length * (days.length > 92 ? 32 : 52)) / (width - 60);
  const step = days.length > 92 && days.length <= 731 ? [1, 2, 3, 4, 6, 12].find((each) => each >= needed) : Math.ceil(needed);
  const shown = new Set(labelled.filter((day, at) => at % step === 0 && (step === 1 || day !== days.at(-1))));
  const bars = days.map((day) => {
    const date = day.toISOString().slice(0, 10);
    const row = rows.get(date);
    const title = row && `${date}: ${amountText(row.tonnes, "t")}, ${number(row.burned_ha)} ha`;
    return { label: shown.has(day) && labelOf(day), title, value: hasTonnes ? row?.tonnes : row?.burned_ha, isChosen: true };
  });
  const peak = bars.reduce((a, b) => ((b.value ?? -1) > (a.value ?? -1) ? b : a));
  return [barChart(bars, width, `${hasTonnes ? unit : "ha burned"} per day`, 200, 1), key(peak.title && `Highest: ${peak.title}`, "No bar: no fire, no estimate or no data")];
}

/** The last mapped months, and then the provisional ones: hatched, lettered and behind a line. */
export function provisionalChart(table, { width, unit }) {
  const rows = records(table);
  const place = ({ year, month }) => 12 * year + month - 1;
  const estimated = rows.filter((row) => row.status === "provisional");
  const covered = (row) => `${row.days_covered} of ${new Date(Date.UTC(row.year, row.month, 0)).getUTCDate()} days`;
  const named = (at) => `${MONTHS[at % 12].slice(0, 3)} ${Math.floor(at / 12)}`;
  const bars = Array.from({ length: place(rows.at(-1)) - place(rows[0]) + 1 }, (_, after) => {
    const at = place(rows[0]) + after;
    const row = rows.find((each) => place(each) === at);
    const isProvisional = estimated.includes(row);
    const value = row && (isProvisional ? row.provisional_tonnes : row.mapped_tonnes);
    const title = `${named(at)}: ${row ? amountText(value, "t") : "no data"}${isProvisional ? `; provisional, ${covered(row)}` : ""}`;
    const label = at % 12 === 0 ? String(at / 12) : at % (rows.length > 26 ? 12 : 3) === 0 && MONTHS[at % 12].slice(0, 3);
    return { label, title, value, isProvisional, divides: row === estimated[0], isMissing: !row, isPartial: row && !isProvisional && !row.complete };
  });
  const ratio = (value) => value?.toFixed(2) ?? "?";
  const line = (row) => [named(place(row)), amountText(row.provisional_tonnes, "t"), covered(row), `${ratio(row.lowest_ratio)} to ${ratio(row.highest_ratio)}`];
  const cells = (tag, texts) => html("tr", {}, texts.map((text, at) => html(tag, { class: at ? "number" : null }, text)));
  return [
    barChart(bars, width, unit, 190, 1),
    key(...(estimated.length < rows.length ? ["Solid: mapped"] : []), "Hatched, with P: provisional", ...marks(bars)),
    html("table", {},
      html("thead", {}, cells("th", ["Month", "Provisional", "Covered", "Error (ratio)"])),
      html("tbody", {}, estimated.map((row) => cells("td", line(row))))),
  ];
}

/** One for each published series, since each has its own fires. */
export function publishedCharts(table, { width }) {
  const groups = new Map();
  for (const row of records(table)) {
    const name = [row.source, row.label, row.fire_type].filter(Boolean).join(", ");
    groups.set(name, [...(groups.get(name) ?? []), row]);
  }
  const drawn = [...groups].filter(([, rows]) => rows.some((row) => row.reported_tonnes !== null)).slice(0, 6);
  const charts = drawn.flatMap(([name, rows]) => {
    const bars = rows.map((row) => ({
      label: String(row.year), value: row.run_tonnes, marker: row.reported_tonnes, isPartial: Boolean(row.caveat),
      title: [
        `${row.year}: ${row.run_tonnes === null ? "none estimated" : `${number(row.run_tonnes)} t`}`,
        `published: ${row.reported_tonnes === null ? row.notation_key : `${number(row.reported_tonnes)} t`}`, row.caveat,
      ].filter(Boolean).join("; "),
    }));
    return [html("p", { class: "note" }, html("b", {}, name)), barChart(bars, width, "t", 120)];
  });
  const rest = groups.size > drawn.length && "More series are in the table";
  return [...charts, key("Bars: this run", "○ published", records(table).some((row) => row.caveat) && "Dashed: see the caveat in the table", rest)];
}

export function differenceChart({ columns, total }, { width, unit }) {
  const parts = { Area: "by_area_t", Fuel: "by_fuel_t", Factor: "by_factor_t", "One run only": "by_one_run_t", Together: "difference_t" };
  const bars = Object.entries(parts).flatMap(([label, column]) => {
    const value = total[columns.indexOf(column)];
    return value === null ? [] : { label, value, title: `${label}: ${signed(value)} t`, isChosen: column === "difference_t" };
  });
  return [barChart(bars, width, unit, 150, 1)];
}

export function recalculationChart(table, { width, unit }) {
  const bars = everyYear(records(table)).map(([year, row]) => ({
    label: String(year), value: row?.difference_t, isChosen: true, isMissing: !row,
    title: `${year}: ${row ? amountText(row.difference_t, "t", [null, null]) : "no data"}`,
  }));
  return [barChart(bars, width, `Now minus the baseline, ${unit}`, 150), key(...marks(bars))];
}
