// The map and the routes beside it: what is chosen there, and the edits made there.

import { counted, fill, focusOn, h, showError } from "../dom.js";
import { Edit } from "./edits.js";
import { askWhereTo } from "./move.js";
import { stopName } from "./names.js";
import { dayTabs, routeItem, routeList } from "./routes.js";

// A stop that is dragged on the map joins the route of a stop within this many pixels.
const REACH = 40;

export class Board {
  // `apply(edit)` sends an edit, and shows the plan that comes back.
  constructor(outline, apply, signal) {
    this.outline = outline;
    this.apply = apply;
    this.day = 0;
    this.chosen = null;
    this.canvas = h("div.plan-map", { role: "group", "aria-label": "Map of the routes" });
    this.tabs = h("div.day-tabs");
    this.list = h("div.scroll");
    this.count = h("h2", {}, "Routes");
    this.hint = h("div.caption");
    this.verdict = h("div.verdict");
    const routes = h("div.route-panel", {}, h("div.heading", {}, this.count, this.finder()), this.list);
    this.element = h(
      "div.stack",
      {},
      this.tabs,
      h(
        "section.card.board",
        { "aria-label": "Routes" },
        h("div.map-panel", {}, this.canvas, this.hint, this.verdict),
        routes,
      ),
    );
    signal.addEventListener("abort", () => this.map?.remove());
  }

  // Once the element is on the page, where the map can measure it.
  mount() {
    const onStop = (place, route) => this.plan && this.reveal(place, route ?? undefined);
    this.map = new RouteMap(this.canvas, this.outline.map, { onChoose: (route) => this.choose(route, false), onStop });
    this.map.showStreets(this.outline.streets);
    this.map.show();
  }

  get routes() {
    return this.plan.routes.filter((route) => route.day_number === this.day);
  }

  // The chosen route is found again by its first stop, as its number may change.
  show(plan, isEditable) {
    const first = this.chosen?.calls.find((call) => call.stop)?.place;
    this.plan = plan;
    this.isEditable = isEditable;
    if (!this.routes.length && this.outline.days[this.day].day === this.outline.overflow) this.day = 0;
    this.chosen = this.routes.find((route) => route.path.includes(first)) ?? null;
    this.map.setData({ ...this.outline.map, routes: plan.routes, unserved: plan.unserved });
    this.draw();
  }

  draw() {
    const { routes } = this;
    this.count.textContent = counted(routes.length, "route");
    fill(this.tabs, dayTabs(this));
    fill(this.list, routeList(this));
    this.drawMap();
  }

  drawMap() {
    this.map.show(this.routes, this.chosen);
    this.point(null);
    fill(this.hint, this.advice());
  }

  advice() {
    if (!this.isEditable) return "The plan can be changed once the search has ended.";
    if (!this.chosen) return "Choose a route or a stop to change it.";
    if (this.plan.lock.includes(this.chosen.number)) return "This route is locked: re-planning leaves it as it is.";
    return "Drag a stop to another place, route or day, or press it for a form. Alt+↑ and Alt+↓ move it by one.";
  }

  showDay(number) {
    this.day = number;
    this.chosen = null;
    this.draw();
  }

  choose(route, zoom = true) {
    if (!this.plan || route === this.chosen) return;
    // Only two routes change, which matters where there are hundreds.
    const changed = [this.chosen, route].filter(Boolean);
    const focused = document.activeElement.dataset.focus;
    this.chosen = route;
    for (const one of changed)
      this.list.querySelector(`[data-route="${one.number}"]`).replaceWith(routeItem(this, one));
    if (focused) focusOn(focused, { preventScroll: true });
    this.map.clear();
    if (zoom) this.map.fit(route);
    this.drawMap();
    this.list.querySelector(".chosen .route-head")?.scrollIntoView({ block: "nearest" });
  }

  // Opens the route that has this place, on this day if there is one, and puts the focus on the stop.
  reveal(
    place,
    route = [...this.routes, ...this.plan.routes].find((one) => one.calls.some((call) => call.place === place)),
  ) {
    if (route) this.day = route.day_number;
    this.chosen = route ?? null;
    this.draw();
    const control = focusOn(`${route ? "stop" : "left"} ${place}`, { preventScroll: true });
    control?.scrollIntoView({ block: "nearest" });
    if (!control && !route && this.isEditable) askWhereTo(this, { place, route: null });
  }

  // Rings a visit on the map, with a handle that drags it to another route.
  point(visit) {
    const faulty = this.plan.violations
      .filter((fault) => fault.customer !== null)
      .map((fault) => this.outline.ids.indexOf(fault.customer));
    this.map.highlight(visit ? [...faulty, visit.place] : faulty);
    this.handle?.remove();
    if (!visit || !this.isEditable || this.plan.lock.includes(visit.route?.number)) return;
    const home = this.outline.map.points[visit.place];
    const handle = L.marker(home, {
      icon: L.divIcon({ className: "handle", iconSize: [30, 30] }),
      draggable: true,
      keyboard: false,
      zIndexOffset: 1000,
    });
    handle.bindTooltip(() =>
      h("div", {}, h("b", {}, stopName(this.outline, visit.place)), "\nDrag it onto a stop of another route."),
    );
    handle.on("dragend", () => {
      const route = this.routeNear(handle.getLatLng(), visit.route);
      handle.setLatLng(home);
      if (route) this.drop(visit, { day: route.day, week: route.week, route });
    });
    this.handle = handle.addTo(this.map.leaflet);
  }

  routeNear(latlng, own) {
    const pixel = (point) => this.map.leaflet.latLngToContainerPoint(point);
    const stops = this.routes
      .filter((route) => route !== own)
      .flatMap((route) => route.calls.filter((call) => call.stop).map((call) => ({ route, call })));
    const apart = stops.map(({ call }) => pixel(this.outline.map.points[call.place]).distanceTo(pixel(latlng)));
    const least = apart.reduce((one, other) => Math.min(one, other), REACH);
    return stops[apart.indexOf(least)]?.route;
  }

  finder() {
    const input = h("input", { type: "search", placeholder: "Find a stop", "aria-label": "Find a stop" });
    const onsubmit = (event) => {
      event.preventDefault();
      const wanted = input.value.trim().toLowerCase();
      const { ids, map } = this.outline;
      const names = ids.map((id, place) =>
        place < map.depots ? [] : [id.toLowerCase(), map.labels[place].toLowerCase()],
      );
      const exact = names.findIndex((own) => own.includes(wanted));
      const place = exact >= 0 ? exact : names.findIndex((own) => own.some((name) => name.includes(wanted)));
      showError(place < 0 && new Error(`No stop is called “${input.value}”.`));
      if (place < 0 || !this.plan) return;
      this.reveal(place);
      this.map.leaflet.panTo(map.points[place], { animate: false });
    };
    return h("form", { role: "search", onsubmit }, input);
  }

  toggleLock(route) {
    return this.apply(new Edit(this.outline, this.plan).toggleLock(route));
  }

  // These two give a function that shows the stop in its new place, to call once any form has closed.
  async move(visit, target, everyWeek) {
    await this.apply(new Edit(this.outline, this.plan).move(visit, target, everyWeek));
    const isThere = (route) =>
      route.day === target.day && route.week === target.week && route.calls.some((call) => call.place === visit.place);
    return () => this.reveal(visit.place, this.plan.routes.find(isThere));
  }

  async remove(visit, everyWeek) {
    await this.apply(new Edit(this.outline, this.plan).remove(visit, everyWeek));
    return () => focusOn(`left ${visit.place}`);
  }

  async drop(visit, target) {
    const staysPut = target.route === visit.route && [visit.at, visit.at + 1].includes(target.at);
    if (this.isEditable && !staysPut) (await this.move(visit, target, visit.place >= this.outline.map.depots))();
  }
}
