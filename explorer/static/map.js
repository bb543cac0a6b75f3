// The map: countries, regions, cells or pixels, by the zoom.

import { address, amountText, ask, capital, html } from "./common.js";
import { FireLayer } from "./fire_layer.js";
import { Names } from "./names.js";
import { ShapeLayer } from "./shape_layer.js";

const NO_DATA = "#b9c1ca";
const NONE = "#ffffff";
const BORDER = "#566270";
const CHOSEN = "#14395b";

const corners = ([west, south, east, north]) => L.latLngBounds([south, west], [north, east]);

/** Outlines drawn before their fills, so that only the border of the whole shows. */
function paintTogether(context, shapes, fill, border, width) {
  Object.assign(context, { strokeStyle: border, lineWidth: width });
  shapes.forEach(({ path }) => context.stroke(path));
  for (const shape of shapes) {
    Object.assign(context, { fillStyle: fill(shape), strokeStyle: fill(shape), lineWidth: 0.8 });
    context.fill(shape.path);
    context.stroke(shape.path);
  }
}

export class Atlas {
  /** It calls `choose(keys)` for a place, `moved(view)` when it has moved, and `fail(error)`. */
  constructor(listeners) {
    Object.assign(this, listeners, { layers: {}, figures: new Map() });
    this.map = L.map("map", { attributionControl: false, maxZoom: 18, fadeAnimation: false });
    L.control.scale({ imperial: false, position: "bottomright" }).addTo(this.map);
    this.names = new Names(this.map, this.fail);
    this.outlines = new FireLayer(this.map, (fire) => this.choose({ fire }));
    this.map.on("click", ({ latlng }) => this.pick(latlng));
    this.map.on("mousemove click", ({ containerPoint }) => this.point(containerPoint));
    this.map.on("mouseout", () => this.point(null));
    this.map.on("keydown", ({ originalEvent: { key, target } }) => {
      if (key === "Enter" && target.id === "map") this.pick(this.map.getCenter());
    });
    this.map.on("moveend", () => {
      if (!this.state) return;
      const { lng, lat } = this.map.getCenter().wrap();
      this.moved(`${this.map.getZoom()}/${lng.toFixed(4)}/${lat.toFixed(4)}`);
      this.draw();
      if (document.querySelector("#map:focus-visible")) this.point(this.map.getSize().divideBy(2));
    });
    new ResizeObserver(() => this.map.invalidateSize()).observe(this.map.getContainer());
  }

  /** `view` is "zoom/longitude/latitude". With `follow`, a chosen place that is out of sight is brought into it. */
  async show(state, view, follow) {
    this.state = null;
    this.showHint();
    this.map.invalidateSize();
    const { bounds, place, levels, zones } = state.layout;
    const [zoom, longitude, latitude] = (view ?? "").split("/").map(Number);
    if ([zoom, longitude, latitude].every(Number.isFinite)) {
      const centre = L.latLng(latitude, longitude);
      const isThere = this.map.getZoom() === zoom && this.map.getCenter().wrap().equals(centre, 1e-3);
      if (!isThere) this.map.setView(centre, zoom, { animate: false });
    } else {
      const fine = zones && levels.find(([name]) => name === "cells" || name === "pixels");
      this.map.fitBounds(corners(bounds), { animate: false, padding: [16, 16], maxZoom: fine ? fine[1] - 1 : undefined });
    }
    this.state = state;
    if (follow && place && !this.map.getBounds().pad(-0.1).intersects(corners(place))) {
      this.map.fitBounds(corners(place).pad(0.3), { animate: false });
    }
    await this.draw();
  }

  get level() {
    const { levels } = this.state.layout;
    return (levels.findLast(([, zoom]) => zoom <= this.map.getZoom()) ?? levels[0])[0];
  }

  /** The keys that the whole map depends on: all but the place. */
  get fires() {
    const { country, region, cell, baseline, ...fires } = this.state.keys;
    return { ...fires, country: "all" };
  }

  async draw() {
    const [{ layout, keys }, level, fires] = [this.state, this.level, this.fires];
    const wanted = address(level, fires);
    this.showLevels();
    if (wanted !== this.wanted) {
      [this.wanted, this.legend] = [wanted, null];
      this.answer = ask(`api/map/${level}`, fires);
    }
    const tiles = (layer, chosen) => address(`tiles/${layer}/{z}/{x}/{y}`, chosen);
    const outlines = layout.zones && { run: keys.run, zones: layout.zones, country: "all" };
    const zones = outlines && tiles("zones", outlines);
    this.names.show(outlines, level === "countries" && new Map(this.state.options.countries));
    const isFine = level === "cells" || level === "pixels";
    this.lay("zones", zones, 1, (context, shapes) => this.paintZones(context, shapes));
    this.lay("cells", level === "cells" && tiles("cells", fires), 2, (context, shapes) => this.paintCells(context, shapes));
    this.lay("pixels", level === "pixels" && tiles("pixels", fires), 2);
    this.lay("borders", isFine && zones, 3, (context, shapes) => this.paintBorders(context, shapes));
    this.cell?.remove();
    if (keys.cell) this.cell = L.rectangle(corners(layout.place), { color: CHOSEN, fill: false, interactive: false }).addTo(this.map);

    const answer = await this.answer.catch((error) => (this.fail(error), null));
    if (wanted !== this.wanted) return;
    if (!answer) this.wanted = null;
    if (!this.state) return;  // the map was hidden meanwhile
    const keyed = (row) => [JSON.stringify(row.slice(0, level === "regions" ? 2 : 1)), row.slice(level === "regions" ? 2 : 1)];
    [this.legend, this.figures] = [answer?.legend, new Map(answer?.rows.map(keyed))];
    this.showLegend();
    this.showHint();
    Object.values(this.layers).forEach((layer) => layer?.repaint?.());
  }

  /** Have the layer `name` show the tiles at `url`, or nothing. */
  lay(name, url, zIndex, paint) {
    if ((this.layers[name]?.source ?? false) === (url || false)) return;
    this.layers[name]?.remove();
    this.layers[name] = null;
    if (!url) return;
    // Zooming out of a level, its layer must not ask for the wider tiles.
    const minZoom = this.state.layout.levels.slice(1).find(([level]) => level === name)?.[1] ?? 0;
    const layer = paint
      ? new ShapeLayer({ zIndex, minZoom, paint, fail: this.fail, url: (z, x, y) => L.Util.template(url, { z, x, y }) })
      : L.tileLayer(url, { zIndex, minZoom, className: name }).on("tileerror", () => this.fail(new Error("Some pixels could not be drawn.")));
    this.layers[name] = Object.assign(layer.on("load", () => this.showHint()).addTo(this.map), { source: url });
  }

  colour(value) {
    if (value === undefined) return NO_DATA;
    return value === null ? NONE : this.legend.colours[this.legend.breaks.filter((each) => value >= each).length];
  }

  /** The tonnes of a zone, or those of both runs and then their difference. */
  figuresOf({ country, region }) {
    return this.figures.get(JSON.stringify(this.level === "regions" ? [country, region] : [country]));
  }

  isChosen({ country, region }) {
    const { keys, layout } = this.state;
    return country === keys.country && (!keys.region || keys.zones !== layout.zones || region === keys.region);
  }

  paintZones(context, shapes) {
    if (!this.state) return;
    const hasFigures = this.legend && ["countries", "regions"].includes(this.level);
    const fill = (shape) => (hasFigures ? this.colour(this.figuresOf(shape)?.at(-1)) : NONE);
    const groups = new Map();
    for (const shape of shapes) groups.set(shape.country, [...(groups.get(shape.country) ?? []), shape]);
    groups.forEach((group) => paintTogether(context, group, fill, BORDER, 2.4));
    paintTogether(context, shapes.filter((shape) => this.isChosen(shape)), fill, CHOSEN, 6);
    if (this.level === "regions") this.paintBorders(context, shapes);
  }

  paintBorders(context, shapes) {
    Object.assign(context, { strokeStyle: BORDER, lineWidth: 0.6 });
    shapes.forEach(({ path }) => context.stroke(path));
    Object.assign(context, { strokeStyle: CHOSEN, lineWidth: 2 });
    if (this.state?.keys.region) shapes.filter((shape) => this.isChosen(shape)).forEach(({ path }) => context.stroke(path));
  }

  paintCells(context, shapes) {
    if (!this.state || !this.legend) return;
    for (const { path, tonnes } of shapes) {
      context.fillStyle = this.colour(tonnes);
      context.fill(path);
    }
  }

  showLevels() {
    const levels = this.state.layout.levels.map(([name, zoom], at, all) => [name, at ? zoom : (all[1]?.[1] ?? 1) - 1]);
    const bar = document.getElementById("levels");
    if (bar.dataset.levels !== String(levels)) {
      bar.dataset.levels = levels;
      const button = ([name, zoom], at) => html("button", { name, onclick: () => this.goTo(zoom, at === 0) }, capital(name));
      bar.replaceChildren(...levels.map(button));
    }
    for (const button of bar.children) button.setAttribute("aria-current", button.name === this.level);
  }

  goTo(zoom, isWidest) {
    const { bounds, place } = this.state.layout;
    const whole = this.map.getBoundsZoom(corners(bounds));
    if (isWidest && whole <= zoom) return this.map.fitBounds(corners(bounds), { animate: false });
    const { region, cell } = this.state.keys;
    this.map.setView(place && (region || cell) ? corners(place).getCenter() : this.map.getCenter(), zoom, { animate: false });
  }

  showLegend() {
    const [box, level] = [document.getElementById("legend"), this.level];
    box.hidden = !this.legend;
    if (!this.legend) return;
    const { run, other } = this.state?.keys ?? {};
    const classes = this.legend.labels.map((label, at) => [label, this.legend.colours[at]]).reverse();
    if (level === "countries" || level === "regions") classes.push([other ? "none, or not in both runs" : "none estimated", NONE], ["no data", NO_DATA]);
    else classes.push(["none estimated, or no data", NONE]);
    const swatch = ([label, colour]) => {
      const item = html("li", {}, html("i"), label);
      item.firstChild.style.background = colour;
      return item;
    };
    const download = level !== "pixels" && html("a", { href: address(`api/tables/${level}/${level}.csv`, this.fires) }, "CSV");
    box.replaceChildren(html("div", {}, html("b", {}, this.legend.title), other && html("div", {}, `${run} minus ${other}`), html("ul", {}, classes.map(swatch)), download));
  }

  /** What lies at a position: its name, its figure as text, and the keys that choose it. */
  placeAt(position) {
    if (!this.state || !this.legend) return null;
    const { layout, options, keys, unit } = this.state;
    const { lng, lat } = position.wrap();
    if (this.level === "cells" || (this.level === "pixels" && layout.cell_degrees)) {
      const shape = this.layers.cells?.shapeAt(position);
      const text = shape ? amountText(shape.tonnes, unit, keys.other ? [null, null] : []) : "none estimated, or no data";
      return { name: "This cell", text, isBare: !this.layers.cells || this.layers.cells.isLoading(), keys: { cell: `${lng.toFixed(6)},${lat.toFixed(6)}` } };
    }
    const shape = this.layers.zones?.shapeAt(position);
    if (!shape) return null;
    const region = this.level !== "countries" && keys.zones === layout.zones ? shape.region : null;
    const name = region ?? options.countries.find(([code]) => code === shape.country)?.[1] ?? shape.country;
    const figures = this.figuresOf(shape);
    const text = figures ? amountText(figures.at(-1), unit, figures.slice(0, -1)) : "no data";
    return { name, text, isBare: this.level === "pixels", keys: { country: shape.country, region } };
  }

  /** The pointer is at a point of the screen, or has left the map. */
  point(pointer) {
    this.pointer = pointer;
    this.showHint();
  }

  showHint() {
    const [place, hint] = [this.state && this.pointer && this.placeAt(this.map.containerPointToLatLng(this.pointer)), document.getElementById("hint")];
    this.map.getContainer().classList.toggle("pointing", Boolean(place));
    hint.hidden = !place || place.isBare;
    const text = hint.hidden ? "" : `${place.name}: ${place.text}`;
    if (hint.textContent !== text) hint.textContent = text;
  }

  pick(position) {
    const place = this.placeAt(position);
    if (place && (this.picksCells || !place.keys.cell)) this.choose({ country: null, region: null, cell: null, ...place.keys });
  }
}
