// The outlines of single fires on the map, each with its number in the table.

import { html } from "./common.js";

/** A fire is cut at 180 degrees. Its parts are put side by side, in the copy of the world that is nearest to `middle`. */
function near(polygons, middle) {
  const nearest = (lng, to) => lng + 360 * Math.round((to - lng) / 360);
  const anchor = nearest(polygons[0][0][0][0], middle);
  return polygons.map((rings) => rings.map((ring) => ring.map(([lng, lat]) => [lat, nearest(lng, anchor)])));
}

export class FireLayer {
  /** It calls `open(id)` when a fire is clicked. */
  constructor(map, open) {
    Object.assign(this, { map, open, fires: [], layer: L.layerGroup().addTo(map) });
    map.on("moveend", () => Math.abs(map.getCenter().lng - this.middle) > 90 && this.draw());
  }

  /** Those of the table of the `largest`, and the `chosen` one. With `follow`, the map goes to that one. */
  show(largest, chosen, follow) {
    const listed = (largest?.table.rows ?? []).map(([rank, id]) => ({ rank, id, outline: largest.outlines[id] }));
    this.fires = listed.filter(({ id }) => id !== chosen?.fire_id);
    if (chosen) this.fires.push({ ...listed.find(({ id }) => id === chosen.fire_id), id: chosen.fire_id, outline: chosen.outline, isChosen: true });
    const shapes = this.draw();
    if (chosen && follow) this.map.fitBounds(shapes.at(-1).getBounds().pad(0.4), { animate: false, maxZoom: 13 });
  }

  draw() {
    this.layer.clearLayers();
    this.middle = this.fires.length ? this.map.getCenter().lng : undefined;
    return this.fires.map(({ rank, id, outline, isChosen }) => {
      const state = isChosen ? " chosen" : "";
      const shape = L.polygon(near(outline, this.middle), { className: `fire-outline${state}`, bubblingMouseEvents: false, smoothFactor: 0.3 });
      this.layer.addLayer(shape.on("click", () => this.open(id)));
      if (!rank) return shape;
      const box = shape.getBounds();
      const icon = L.divIcon({ className: `fire-number${state}`, html: html("span", {}, rank), iconSize: [22, 22], iconAnchor: [11, 23] });
      const marker = L.marker([box.getNorth(), box.getCenter().lng], { icon, title: id, keyboard: false, zIndexOffset: isChosen ? 9000 : 5000 - 50 * rank });
      this.layer.addLayer(marker.on("click", () => this.open(id)));
      return shape;
    });
  }
}
