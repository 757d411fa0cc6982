// A map of routes in any element, drawn from the plain data of map_data.py.
// `onChoose(route)` hears of a click on a route, and with null of one beside all routes.
// `onStop(place, route, call)` hears of a click on a stop; without it, that chooses the stop's route.
class RouteMap {
  static credit = '© <a href="https://www.openstreetmap.org/copyright" rel="noreferrer">OpenStreetMap</a> contributors';
  // Colour is taken by the routes, so their trips differ by dashes. Later trips use these again.
  static tripDashes = [null, "12 8", "1 7", "14 7 1 7"];
  static colours = { idle: "#b4bec8", unserved: "#c0262d", tight: "#f2a007", highlight: "#1f2d3d" };
  // With more places than this, dots and lines are drawn finer.
  static crowd = 400;

  constructor(element, data, { onChoose = () => {}, onStop } = {}) {
    this.onChoose = onChoose;
    this.onStop = onStop ?? ((place, route) => route && onChoose(route));
    const earth = data.kind === "earth";
    element.classList.add("route-map");
    this.leaflet = L.map(element, {
      ...(earth ? { maxZoom: 19 } : { crs: L.CRS.Simple, minZoom: -4, maxZoom: 8 }),
      renderer: L.canvas({ tolerance: 3 }),
      zoomSnap: 0.1,
      scrollWheelZoom: false,
    });
    this.leaflet.attributionControl.setPrefix("Leaflet");
    if (earth) L.control.scale({ imperial: false }).addTo(this.leaflet);
    this.depots = L.layerGroup().addTo(this.leaflet);
    this.drawn = L.layerGroup().addTo(this.leaflet);
    this.rings = L.layerGroup().addTo(this.leaflet);
    this.tip = L.tooltip();
    this.setData(data);
    this.fit();
    // The wheel scrolls the page until the reader clicks into the map.
    this.leaflet.on("focus", () => this.leaflet.scrollWheelZoom.enable());
    this.leaflet.on("blur", () => this.leaflet.scrollWheelZoom.disable());
    this.leaflet.on("click", () => onChoose(null));
    this.sizeWatcher = new ResizeObserver(() => element.clientHeight && this.leaflet.invalidateSize());
    this.sizeWatcher.observe(element);
  }

  // The view stays as it is, and so do the routes until the next `show`.
  setData(data) {
    if (data.credit && !this.data?.credit) this.leaflet.attributionControl.addAttribution(RouteMap.credit);
    this.data = { routes: [], unserved: [], ...data };
    this.radius = data.points.length > RouteMap.crowd ? 2.5 : 4.5;
    this.hasTrips = this.data.routes.some((route) => route.trips > 1);
    this.depots.clearLayers();
    for (let place = 0; place < data.depots; place++) {
      this.marker(place, "Depot", { className: "depot", iconSize: [14, 14] }).addTo(this.depots);
    }
  }

  // Draws these routes, with the chosen one, if any, numbered and on top.
  show(routes = this.data.routes, chosen = null) {
    this.clear();
    const others = routes.filter((route) => route !== chosen);
    const opacity = chosen ? 0.2 : 1;
    for (const route of others) this.line(route, this.radius / 2, opacity);
    if (chosen) this.line(chosen, 3.5, 1);
    const busy = new Set(routes.flatMap((route) => route.path));
    this.addDots([...this.idleDots(busy), ...others.flatMap((route) => this.routeDots(route, opacity))]);
    if (chosen) this.numbered(chosen);
  }

  // Draws groups of places, each {name, colour, places, outline}. A click on one calls `onChoose` with it.
  showTerritories(territories, chosen = null) {
    this.clear();
    const dots = this.idleDots(new Set(territories.flatMap((territory) => territory.places)));
    for (const territory of [...territories.filter((other) => other !== chosen), ...(chosen ? [chosen] : [])]) {
      const opacity = chosen && territory !== chosen ? 0.2 : 1;
      const style = { color: territory.colour, weight: 1.5, opacity: 0.7 * opacity, fillOpacity: 0.1 * opacity };
      const outline = L.polygon(this.pointsOf(territory.outline), style);
      this.choosable(outline, territory, territory.name);
      if (territory.places.length && opacity === 1) this.nameTag(territory);
      for (const place of territory.places) {
        dots.push(this.dot(place, territory.colour, () => territory.name, { opacity, route: territory }));
      }
    }
    this.addDots(dots);
  }

  // In the middle of its places, since colours alone cannot tell many territories apart.
  nameTag(territory) {
    const points = this.pointsOf(territory.places);
    const middle = [0, 1].map((axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);
    const html = Object.assign(document.createElement("span"), { textContent: territory.name });
    html.style.background = territory.colour;
    const icon = L.divIcon({ className: "name-tag", html, iconSize: [0, 0] });
    L.marker(middle, { icon, keyboard: false, interactive: false, zIndexOffset: 1000 }).addTo(this.drawn);
  }

  showStreets(streets) {
    this.streets?.remove();
    if (!streets.length) return;
    // A canvas of their own, so that they are not painted again with each change of the routes.
    this.streetCanvas ??= L.canvas({ pane: "tilePane" });
    this.streets = new StreetLines(streets, { renderer: this.streetCanvas, attribution: RouteMap.credit });
    this.streets.addTo(this.leaflet);
  }

  highlight(places) {
    const ring = { ring: true, radius: this.radius + 6 };
    const dots = places.map((place) => this.dot(place, RouteMap.colours.highlight, null, ring));
    this.rings.clearLayers().addLayer(new StopDots(dots, { interactive: false }));
  }

  // Zooms to a route or a territory, or else to all places.
  fit(chosen = null) {
    let points = this.data.points;
    if (chosen) points = chosen.path ? this.legs(chosen).flat() : this.pointsOf(chosen.places);
    if (!points.length) points = [[0, 0]];
    this.leaflet.fitBounds(points, { padding: [26, 26], maxZoom: this.leaflet.getMaxZoom() - 3, animate: false });
  }

  remove() {
    this.sizeWatcher.disconnect();
    this.leaflet.remove();
  }

  clear() {
    this.tip.close();
    this.drawn.clearLayers();
  }

  pointsOf(places) {
    return places.map((place) => this.data.points[place]);
  }

  // The points of each leg: along the roads, where they are known.
  legs(route) {
    return route.legs?.map(pointsOfSteps) ?? route.path.slice(1).map((place, at) => this.pointsOf([route.path[at], place]));
  }

  // For each trip, the points of its legs between stops, and its legs from and to a depot.
  trips(route) {
    const trips = Array.from({ length: route.trips }, () => ({ between: [], depotLegs: [] }));
    this.legs(route).forEach((points, at) => {
      const trip = trips[(route.calls[at - 1]?.trip ?? 1) - 1];
      if (Math.min(route.path[at], route.path[at + 1]) < this.data.depots) trip.depotLegs.push(points);
      else trip.between.push(...points);
    });
    return trips;
  }

  // Straight legs from and to a depot are fainter, or they would hide the stops around it.
  line(route, weight, opacity) {
    this.trips(route).forEach(({ between, depotLegs }, trip) => {
      const dashArray = RouteMap.tripDashes[trip % RouteMap.tripDashes.length];
      const style = { color: route.colour, weight, opacity, dashArray };
      // Where dashes tell trips apart, they mean nothing else.
      const thin = this.hasTrips ? { weight: weight * 0.8 } : { weight: weight * 0.6, dashArray: "4 5" };
      const faint = route.legs ? {} : { ...thin, opacity: opacity * 0.6 };
      this.choosable(L.polyline(depotLegs, { ...style, ...faint }), route, this.tripText(route, trip + 1));
      this.choosable(L.polyline(between, style), route, this.tripText(route, trip + 1));
    });
  }

  choosable(layer, choice, text) {
    layer.options.bubblingMouseEvents = false;
    layer.on("click", () => this.onChoose(choice));
    layer.bindTooltip(() => this.tipContent("", text), { sticky: true }).addTo(this.drawn);
  }

  // `explain` gives the words of its tooltip, when they are needed.
  dot(place, colour, explain, more = {}) {
    return { place, point: this.data.points[place], colour, explain, radius: this.radius, ...more };
  }

  idleDots(busy) {
    const leftOut = new Map(this.data.unserved);
    const dots = [];
    for (let place = this.data.depots; place < this.data.points.length; place++) {
      const explain = () => (leftOut.has(place) ? `Left out: ${leftOut.get(place)}` : "No visit");
      if (!busy.has(place)) dots.push(this.dot(place, RouteMap.colours.idle, explain, { radius: this.radius - 0.5 }));
      if (leftOut.has(place)) {
        dots.push(this.dot(place, RouteMap.colours.unserved, explain, { ring: true, radius: this.radius + 3 }));
      }
    }
    return dots;
  }

  routeDots(route, opacity) {
    return route.calls
      .filter((call) => call.stop)
      .flatMap((call) => {
        const dot = this.dot(call.place, route.colour, () => this.callText(route, call), { opacity, route, call });
        const ring = { ...dot, ring: true, colour: RouteMap.colours.tight, radius: this.radius + 1.5 };
        return call.tight ? [ring, dot] : [dot];
      });
  }

  addDots(dots) {
    const layer = new StopDots(dots).addTo(this.drawn);
    layer.on("mouseover mousemove", (event) => {
      const dot = layer.dotAt(event.layerPoint);
      if (dot) this.tip.setLatLng(dot.point).setContent(this.tipContent(this.data.labels[dot.place], dot.explain())).openOn(this.leaflet);
    });
    layer.on("mouseout", () => this.tip.close());
    layer.on("click", (event) => {
      const dot = layer.dotAt(event.layerPoint);
      if (dot) this.onStop(dot.place, dot.route ?? null, dot.call ?? null);
    });
  }

  numbered(route) {
    this.leaflet.getContainer().style.setProperty("--route", route.colour);
    for (const call of route.calls.filter((call) => call.stop)) {
      const icon = { className: call.tight ? "stop-number tight" : "stop-number", html: String(call.stop), iconSize: [20, 20] };
      const marker = this.marker(call.place, this.callText(route, call), icon);
      marker.on("click", () => this.onStop(call.place, route, call)).addTo(this.drawn);
    }
    const reloads = route.calls.filter((call) => !call.stop);
    for (const place of new Set(reloads.map((call) => call.place))) {
      const texts = reloads.filter((call) => call.place === place).map((call) => this.callText(route, call));
      const icon = { className: "reload-mark", html: "Reload", iconSize: [46, 18], iconAnchor: [23, 27] };
      this.marker(place, texts.join("\n"), icon).addTo(this.drawn);
    }
  }

  marker(place, text, icon) {
    const marker = L.marker(this.data.points[place], { icon: L.divIcon(icon), keyboard: false });
    return marker.bindTooltip(() => this.tipContent(this.data.labels[place], text));
  }

  tripText(route, trip) {
    return `Route ${route.number} (${route.vehicle})` + (route.trips > 1 ? `, trip ${trip} of ${route.trips}` : "");
  }

  callText(route, call) {
    const text = `${this.tripText(route, call.trip)}, ${call.stop ? `stop ${call.stop}` : "reload"}, at ${call.start}`;
    return call.tight ? `${text}\nTight: ${call.tight}` : text;
  }

  // Leaflet reads a string as HTML, so names go in as text nodes.
  tipContent(title, text) {
    const tip = document.createElement("div");
    if (title) tip.appendChild(document.createElement("b")).textContent = title;
    tip.append(title ? `\n${text}` : text);
    return tip;
  }
}
