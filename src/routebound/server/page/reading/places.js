// The rows on a map. The depot can be put there, and doubtful pins dragged.

import { call } from "../api.js";
import { button, card, counted, fill, h, sentence } from "../dom.js";
import { patched } from "./layout.js";

// RouteMap zooms to suit a plane of about this size.
const PLANE_SIZE = 1000;
const DOUBTFUL = {
  close: "The spelling differs",
  street: "Only the street was found",
  none: "Not found",
  pin: "Placed by hand",
};
const CLEAR_OF_CONTROLS = [56, 30];
const MOST_PINS = 200;
const STOP_COLOUR = "#2166c4";

function doubtOf(point) {
  return point.doubt ? sentence(point.doubt.replace(/^(is|has) /, "It $1 ")) : DOUBTFUL[point.match];
}

export class PlacesMap {
  constructor(reading, signal) {
    this.reading = reading;
    this.canvas = h("div.places-map", { role: "group", "aria-label": "Map of the rows" });
    this.caption = h("div.caption");
    this.doubts = h("div.stack");
    this.element = h("section.card", { "aria-label": "Map" }, this.canvas, this.caption);
    signal.addEventListener("abort", () => this.map?.remove());
  }

  get isShown() {
    return Boolean(this.map);
  }

  update() {
    const { points, map: drawn } = this.reading.inspection;
    const placed = points.filter((point) => (point.lat ?? point.x ?? null) !== null);
    placed.sort((one, other) => (other.table === "depots") - (one.table === "depots"));
    this.draw(placed.length ? this.dataOf(placed) : drawn);
    this.showPins(placed);
    this.picking = null;
    this.showCaption();
    this.showDoubts(points);
  }

  dataOf(placed) {
    const earth = placed.some((point) => typeof point.lat === "number");
    const plain = placed.map((point) => (earth ? [point.lat, point.lon] : [point.y, point.x]));
    const box = L.bounds(plain);
    this.scale = earth ? 1 : PLANE_SIZE / (Math.max(box.getSize().x, box.getSize().y) || 1);
    return {
      kind: earth ? "earth" : "plane",
      points: plain.map((pair) => pair.map((number) => number * this.scale)),
      labels: placed.map((point) => point.name || point.id),
      depots: placed.filter((point) => point.table === "depots").length,
    };
  }

  draw(data) {
    if (this.map && this.map.data.kind !== data?.kind) {
      this.map.remove();
      this.map = null;
    }
    this.canvas.hidden = !data;
    if (!data) return;
    if (!this.map) {
      this.map = new RouteMap(this.canvas, data);
      this.map.leaflet.on("click", (event) => this.place(event.latlng));
      this.pins = L.layerGroup().addTo(this.map.leaflet);
      this.box = null;
    }
    this.map.setData(data);
    const places = data.points.map((_, place) => place).slice(data.depots);
    this.map.clear();
    this.map.addDots(places.map((place) => this.map.dot(place, STOP_COLOUR, () => "A stop")));
    // The view stays where the user put it, unless the rows now reach out of it or have shrunk to a dot.
    const box = L.latLngBounds(data.points);
    const isInSight = this.box && (this.box.contains(box) || this.map.leaflet.getBounds().pad(-0.03).contains(box));
    if (isInSight && box.pad(1).contains(this.box)) return;
    this.box = box;
    this.map.leaflet.fitBounds(box, {
      padding: CLEAR_OF_CONTROLS,
      maxZoom: this.map.leaflet.getMaxZoom() - 3,
      animate: false,
    });
    if (this.reading.server.map && data.kind === "earth") this.loadStreets(box);
  }

  async loadStreets(box) {
    const { map } = this;
    const query = new URLSearchParams({
      south: box.getSouth(),
      west: box.getWest(),
      north: box.getNorth(),
      east: box.getEast(),
    });
    const streets = await call("GET", `streets?${query}`).catch(() => []);
    if (map === this.map && box === this.box) map.showStreets(streets);
  }

  positionOf(latlng) {
    const { lat, lng } = this.map.data.kind === "earth" ? latlng.wrap() : latlng;
    const pair = this.map.data.kind === "earth" ? [lat, lng] : [lng / this.scale, lat / this.scale];
    return pair.map((number) => Number(number.toFixed(6)));
  }

  // `picking` is what the next click on the map places: the depot, or a point.
  pickDepot() {
    this.pick({ name: "the depot" });
  }

  pick(point) {
    this.picking = point;
    this.showCaption();
    this.canvas.scrollIntoView({ block: "nearest" });
    this.canvas.focus();
  }

  get wanted() {
    return this.picking ?? (this.reading.inspection.missing.includes("depot") ? { name: "the depot" } : null);
  }

  place(latlng, point = this.wanted) {
    if (!point) return;
    const position = this.positionOf(latlng);
    this.reading.change((layout) =>
      patched(layout, point.pin ? { pins: { [point.pin]: position } } : { depot: position }),
    );
  }

  showPins(placed) {
    this.pins?.clearLayers();
    const doubted = placed.map((point, place) => ({ point, place })).filter(({ point }) => doubtOf(point));
    for (const { point, place } of doubted.slice(0, MOST_PINS)) {
      this.addPin(
        place,
        point,
        point.match === "pin" ? "pin placed" : "pin",
        `${point.address ?? point.pin}: ${doubtOf(point)}`,
      );
    }
    if (this.map?.data.depots && Array.isArray(this.reading.layout.depot)) this.addPin(0, {}, "depot", "The depot");
  }

  addPin(place, point, className, text) {
    const icon = L.divIcon({ className, iconSize: [18, 18] });
    const pin = L.marker(this.map.data.points[place], { icon, draggable: true, keyboard: false, zIndexOffset: 500 });
    pin.bindTooltip(() => h("div", {}, `${text}. Drag it to its place.`), { direction: "top" });
    pin.on("dragend", () => this.place(pin.getLatLng(), point)).addTo(this.pins);
  }

  showCaption() {
    const wanted = this.map && this.wanted;
    this.canvas.classList.toggle("picking", Boolean(wanted));
    this.caption.classList.toggle("asking", Boolean(wanted));
    if (wanted) {
      const middle = button("Use the map's middle", () => this.place(this.map.leaflet.getCenter()));
      return fill(this.caption, h("b", {}, `Click on the map to place ${wanted.name || wanted.id}.`), middle);
    }
    const { data } = this.map ?? {};
    const advice = this.reading.server.map
      ? "an address, or a latitude and a longitude"
      : "a latitude and a longitude. For addresses, start the server with --map";
    fill(
      this.caption,
      data
        ? `${counted(data.points.length - data.depots, "stop")} and ${counted(data.depots, "depot")}`
        : `Rows appear here once they have ${advice}.`,
    );
  }

  showDoubts(points) {
    const order = ["none", "street", "close", "exact"];
    const doubted = points.filter((point) => doubtOf(point) && point.match !== "pin");
    doubted.sort((one, other) => order.indexOf(one.match) - order.indexOf(other.match));
    const item = (point) => {
      const find = () => {
        if (point.match !== "none") this.map.leaflet.setView([point.lat, point.lon], 16, { animate: false });
        this.pick(point);
      };
      const confirm = () => this.place(L.latLng(point.lat, point.lon), point);
      const address = point.address ?? point.pin;
      return h(
        "li",
        {},
        h(
          "span",
          {},
          address,
          h(
            "small",
            { className: point.match === "none" ? "alert" : "" },
            doubtOf(point),
            point.found ? `. Placed at ${point.found}` : ". Left out",
          ),
        ),
        point.match !== "none" &&
          this.map &&
          button("It is right", confirm, { "aria-label": `It is right: ${address}` }),
        this.map && button("Place", find, { "aria-label": `Place ${address}` }),
      );
    };
    const title = [`Addresses to look at: ${doubted.length}`, h("small", {}, "their orange pins can be dragged")];
    const scrolled = this.doubts.querySelector("ul")?.scrollTop ?? 0;
    const list = h("ul.doubts.scroll", {}, doubted.slice(0, MOST_PINS).map(item));
    fill(this.doubts, doubted.length > 0 && card(title, list));
    list.scrollTop = scrolled;
  }
}
