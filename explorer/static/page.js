// The page's state, which is its address, and the controls that change it.

import { MONTHS, address, ask, capital, html, problem } from "./common.js";
import { filedParts, showCell } from "./filed.js";
import { dayParts, fireParts } from "./fires.js";
import { Atlas } from "./map.js";
import { chartParts, figureParts, traceParts } from "./panel.js";
import { recalculationParts } from "./recalculations.js";

/**
 * `parts(setting)` gives a promise of the contents of each box of a tab. One that `isWide` takes the place of the map.
 * The server says which tabs a choice has.
 */
const TABS = {
  charts: { label: "Charts", parts: chartParts },
  days: { label: "Days", parts: dayParts },
  fires: { label: "Fires", parts: fireParts },
  trace: { label: "Trace", parts: traceParts },
  filed: { label: "Filed tables", parts: filedParts, isWide: true },
  recalculations: { label: "Recalculations", parts: recalculationParts, isWide: true },
};

const byId = (id) => document.getElementById(id);
const form = byId("choice");
const current = () => Object.fromEntries(new URLSearchParams(location.search));
const note = (keys) => history.replaceState(null, "", address(location.pathname, keys));
let leaving = new AbortController();

function tell(text) {
  Object.assign(byId("notice"), { textContent: text, hidden: !text });
}

const fail = (error) => error.name === "AbortError" || tell(error.message);

function choose(changes, follow = false) {
  const fire = "species" in changes ? current().fire : null;  // any other change closes an open fire
  history.pushState(null, "", address(location.pathname, { ...current(), fire, ...changes }));
  show(follow, Object.keys(changes));
}

/** Open a cell of the filed tables, or with nothing, close it. The rest of the page stays as it is. */
function showOpened({ code, subdivision, column } = {}) {
  note({ ...current(), code, subdivision, column });
  const { view, tab, fire, ...keys } = current();
  return showCell(byId("opened"), code && keys, leaving.signal);
}

/** The user opens or closes a cell. That is a step in the history, so Back undoes it. */
function open(cell) {
  history.pushState(null, "", location.href);
  return showOpened(cell);
}

const trace = (changes) => {
  choose({ ...changes, tab: "trace" });
  byId("trace-tab").focus();
  if (byId("tabs").getBoundingClientRect().top > 0.7 * innerHeight) byId("tabs").scrollIntoView();
};
const atlas = new Atlas({ choose, fail, moved: (view) => note({ ...current(), view }) });

function showControls({ project, keys, options }) {
  const plain = (names) => names.map((name) => [name, name]);
  const runs = options.runs.map(([name, schema]) => [name, schema === "frozen" ? `${name} (frozen)` : name]);
  const [first, last = first] = keys.years.split("-");
  const years = plain([...new Set([...options.years.map(String), first, last])].sort());
  const countries = options.countries.toSorted(([, a], [, b]) => a.localeCompare(b));
  const lists = {
    run: runs,
    other: [["", "nothing"], ...runs.filter(([name]) => name !== keys.run)],
    species: options.species,
    first: years,
    last: years,
    month: [["", "all"], ...MONTHS.map((name, at) => [at + 1, name])],
    category: [["", "all"], ...plain(options.categories)],
    country: [...(keys.cell ? [["", "a cell"]] : []), ["all", "all"], ...countries],
    zones: plain(options.zones),
    region: [["", "all"], ...plain(options.regions)],
  };
  for (const [name, list] of Object.entries(lists)) {
    const select = form.elements[name];
    select.replaceChildren(...list.map(([value, text]) => html("option", { value }, text)));
    select.value = { ...keys, first, last }[name] ?? "";
    select.parentElement.hidden = list.length < 2 && ["other", "zones", "region"].includes(name);
  }
  byId("project").textContent = project;
}

function showTabs(names, chosen) {
  const bar = byId("tabs");
  if (bar.dataset.names !== String(names)) {
    bar.dataset.names = names;
    const button = (tab) => html("button", { role: "tab", id: `${tab}-tab`, "aria-controls": "details", onclick: () => choose({ tab }) }, TABS[tab].label);
    bar.replaceChildren(...names.map(button));
  }
  names.forEach((name, at) => {
    bar.children[at].setAttribute("aria-selected", name === chosen);
    bar.children[at].tabIndex = name === chosen ? 0 : -1;
  });
}

async function fill(box, contents, signal) {
  box.classList.add("waiting");
  const parts = await contents.catch((error) => [problem(error.message)]);
  if (signal.aborted) return;
  box.replaceChildren(...parts.filter(Boolean));
  box.classList.remove("waiting");
}

/** A part can hand `later` what it adds after it is shown. The page is busy until that is done too. */
async function showPanel(state, tab, signal, ofFires) {
  const [details, figure, additions] = [byId("details"), ask("api/figure", state.keys, signal), []];
  const later = (addition) => additions.push(addition);
  const setting = { ...state, ...ofFires, figure, signal, trace, choose, open, later, width: details.clientWidth };
  const parts = TABS[tab].parts(setting);
  if (details.getAttribute("aria-labelledby") !== `${tab}-tab`) details.replaceChildren(...parts.map(() => html("div")));
  details.setAttribute("aria-labelledby", `${tab}-tab`);
  figure.then(({ place }) => (document.title = `${place} · Fireledger`), () => {});
  await Promise.all([fill(byId("figure"), figureParts(setting), signal), ...parts.map((part, at) => fill(details.children[at], part, signal))]);
  await Promise.all(additions);
}

/** Bring the fire that was opened into sight. When it is closed, the focus goes back to the tab. */
function focusFire(isOpen) {
  const target = byId(isOpen ? "fire" : "fires-tab");
  target?.focus({ preventScroll: true });
  target?.scrollIntoView({ block: "nearest" });
}

/** `changed` has the keys that the user has just chosen. Any other that no longer applies is then reset quietly. */
async function show(follow, changed) {
  leaving.abort();
  const { signal } = (leaving = new AbortController());
  const { view, tab: wanted, code, subdivision, column, fire: wantedFire, ...keys } = current();
  document.body.setAttribute("aria-busy", true);
  try {
    const state = await ask("api/choice", keys, signal);
    const tab = state.options.tabs.includes(wanted) ? wanted : "charts";
    const fire = tab === "fires" && wantedFire;
    note({ ...state.keys, tab: tab !== "charts" && tab, fire, view: current().view });
    const reasons = state.reasons.filter((_, at) => !changed || changed.includes(state.dropped[at]));
    tell(reasons.length ? `${reasons.map(capital).join(" ")} The nearest choice is shown instead.` : "");
    showControls(state);
    showTabs(state.options.tabs, tab);
    const hasMap = state.layout && !TABS[tab].isWide;
    byId("atlas").hidden = !hasMap;
    byId("atlas").classList.toggle("of-fires", tab === "fires");
    byId("panel").classList.toggle("wide", Boolean(TABS[tab].isWide));
    if (!hasMap) atlas.state = null;
    const cell = tab === "filed" ? { code, subdivision, column } : {};
    const isNewFire = fire && (changed ? changed.includes("fire") : !view);
    const outline = (largest, chosen) => hasMap && atlas.outlines.show(largest, chosen, isNewFire);
    if (tab !== "fires" || keys.other || keys.cell) atlas.outlines.show();
    atlas.picksCells = tab !== "fires";  // a click that just misses a fire must not lead away from the fires
    await Promise.all([hasMap && atlas.show(state, current().view, follow), showPanel(state, tab, signal, { fire, outline }), showOpened(cell)]);
    if (changed?.includes("fire") && !signal.aborted) focusFire(wantedFire);
  } catch (error) {
    if (signal.aborted) return;
    fail(error);
    atlas.point(null);
    [byId("figure"), ...byId("details").children].forEach((box) => box.replaceChildren());
    atlas.outlines.show();
  }
  if (!signal.aborted) document.body.setAttribute("aria-busy", false);
}

form.addEventListener("change", ({ target: { name, value } }) => {
  const [first, last] = [form.elements.first.value, form.elements.last.value];
  if (name === "first" || name === "last") choose({ years: first < last ? `${first}-${last}` : value });
  else if (name === "country") choose({ country: value, region: null, cell: null }, true);
  else if (name === "zones") choose({ zones: value, region: null });
  else choose({ [name]: value }, name === "region" || name === "run");
});

byId("tabs").addEventListener("keydown", ({ key, target, currentTarget: bar }) => {
  const next = { ArrowLeft: target.previousSibling ?? bar.lastChild, ArrowRight: target.nextSibling ?? bar.firstChild }[key];
  next?.focus();
  next?.click();
});
byId("opened").addEventListener("close", ({ target }) => target.open || (current().code && open()));
byId("opened").addEventListener("click", ({ target, currentTarget }) => target === currentTarget && target.close());
addEventListener("popstate", () => show(false));
show(false);
