// The names of regions or countries on the map, where they fit.

import { address, ask, html } from "./common.js";

const MOST_NAMES = 80;
const LEAST_PLACE_PX = 36;
const LETTER_PX = 6;
const HA_PER_SQUARE_DEGREE = 1.24e6;

/** A country's name stands on the region that is nearest to the middle of its land. */
function ofCountries(places, names) {
  const groups = new Map();
  for (const place of places) groups.set(place.country, [...(groups.get(place.country) ?? []), place]);
  return [...groups].filter(([country]) => country).map(([country, regions]) => {
    const ha = regions.reduce((sum, region) => sum + region.ha, 0);
    const mean = (axis) => regions.reduce((sum, region) => sum + region[axis] * region.ha, 0) / ha;
    const [lng, lat] = [mean("lng"), mean("lat")];
    const distance = (region) => Math.hypot(region.lng - lng, region.lat - lat);
    return { ...regions.reduce((a, b) => (distance(b) < distance(a) ? b : a)), name: names.get(country) ?? country, ha };
  }).sort((a, b) => b.ha - a.ha);
}

export class Names {
  constructor(map, fail) {
    Object.assign(this, { map, fail, layer: L.layerGroup().addTo(map) });
  }

  /** `outlines` has the keys of the zone set that is drawn, if any. With the names of `countries`, those are shown instead. */
  async show(outlines, countries) {
    const [source, turn] = [outlines && address("api/names", outlines), (this.turn = {})];
    if (source !== this.source) {
      this.layer.clearLayers();
      [this.source, this.answer] = [source, outlines ? ask("api/names", outlines).catch((error) => (this.fail(error), [])) : []];
    }
    const places = (await this.answer).map(([country, name, lng, lat, ha]) => ({ country, name, lng, lat, ha }));
    if (turn === this.turn) this.draw(countries ? ofCountries(places, countries) : places);
  }

  /** Larger places come first. A name is left out if it is much wider than its place, or if moving it a little does not clear the others. */
  draw(places) {
    const [{ map }, taken] = [this, []];
    const [middle, screen] = [map.getCenter().lng, L.bounds([0, 0], map.getSize())];
    this.layer.clearLayers();
    for (const { name, lng, lat, ha } of places) {
      const position = L.latLng(lat, lng + 360 * Math.round((middle - lng) / 360));
      const sidePx = (Math.sqrt(ha / HA_PER_SQUARE_DEGREE) / Math.cos((lat * Math.PI) / 180)) * 2 ** map.getZoom() * (256 / 360);
      const [centre, half] = [map.latLngToContainerPoint(position), L.point(4 + (LETTER_PX * name.length) / 2, 8)];
      if (sidePx < Math.max(half.x, LEAST_PLACE_PX) || !screen.contains(centre)) continue;
      const moves = [0, 0.1, -0.1, 0.2, -0.2, 0.3, -0.3].map((share) => centre.add([0, share * sidePx]));
      const box = moves.map((point) => L.bounds(point.subtract(half), point.add(half))).find((each) => !taken.some((other) => other.overlaps(each)));
      if (!box) continue;
      const icon = L.divIcon({ className: "place-name", html: html("span", {}, name), iconSize: null });
      this.layer.addLayer(L.marker(map.containerPointToLatLng(box.getCenter()), { icon, interactive: false, keyboard: false }));
      if (taken.push(box) === MOST_NAMES) return;
    }
  }
}
