// The streets of a map file, with their names, drawn by the page itself.

// A line comes as whole steps of 0.00001 degrees, each from the point before: see `_steps` in map_data.py.
function pointsOfSteps(steps) {
  const points = [];
  let lat = 0;
  let lon = 0;
  for (let at = 0; at < steps.length; at += 2) {
    lat += steps[at];
    lon += steps[at + 1];
    points.push([lat / 1e5, lon / 1e5]);
  }
  return points;
}

const StreetLines = L.Path.extend({
  options: { interactive: false },
  // In drawing order. `width` holds up to `widensFrom`; `shown` and `named` are the zooms from which that happens.
  kinds: {
    water: { colour: "#b5d5ec", width: 1.8, shown: 0, named: 15 },
    path: { colour: "#e3e1d8", width: 0.6, shown: 14, named: 17.5 },
    rail: { colour: "#b8bec6", width: 0.8, shown: 0, named: Infinity, dashes: [6, 4] },
    minor: { colour: "#d8dde3", width: 1, shown: 0, named: 15.5 },
    major: { colour: "#c9c3ae", width: 2, shown: 0, named: 14 },
  },
  widensFrom: 13,
  nameHeight: 11,

  initialize(streets, options) {
    L.setOptions(this, options);
    // Projected once: at any other zoom the same pixels are only scaled.
    this.streets = streets.map(([kind, name, steps]) => {
      const points = pointsOfSteps(steps).map((point) => L.CRS.EPSG3857.latLngToPoint(L.latLng(point), 0));
      return { kind, name, points, box: L.bounds(points) };
    });
  },

  _project() {},

  _update() {
    this._pxBounds = this._renderer._bounds;
  },

  _updatePath() {
    const pen = this._renderer._ctx;
    const zoom = this._map.getZoom();
    const scale = 2 ** zoom;
    const origin = this._map.getPixelOrigin();
    const frame = this._renderer._bounds;
    const view = L.bounds(frame.min.add(origin).divideBy(scale), frame.max.add(origin).divideBy(scale));
    const inView = this.streets
      .filter((street) => zoom >= this.kinds[street.kind].shown && view.intersects(street.box))
      .map((street) => ({ ...street, pixels: street.points.map((point) => point.multiplyBy(scale).subtract(origin)) }));
    pen.lineCap = pen.lineJoin = "round";
    for (const [kind, style] of Object.entries(this.kinds)) {
      pen.beginPath();
      for (const street of inView.filter((street) => street.kind === kind)) {
        street.pixels.forEach(({ x, y }, at) => (at ? pen.lineTo(x, y) : pen.moveTo(x, y)));
      }
      pen.setLineDash(style.dashes ?? []);
      pen.strokeStyle = style.colour;
      pen.lineWidth = style.width * 1.5 ** Math.max(0, zoom - this.widensFrom);
      pen.stroke();
    }
    this.writeNames(pen, inView.filter((street) => street.name && zoom >= this.kinds[street.kind].named));
  },

  // Each name once, beside a straight stretch that is long enough for it and clear of other names.
  writeNames(pen, streets) {
    const size = this._map.getSize();
    const screen = L.bounds([[0, 0], size].map((corner) => this._map.containerPointToLayerPoint(corner)));
    const written = new Map();
    pen.font = `${this.nameHeight}px system-ui, sans-serif`;
    pen.textAlign = "center";
    pen.setLineDash([]);
    pen.lineWidth = 3;
    pen.strokeStyle = "white";
    pen.fillStyle = "#5d6b7a";
    for (const { name, pixels } of streets) {
      const width = pen.measureText(name).width;
      const straight = L.LineUtil.simplify(pixels, this.nameHeight / 3);
      for (let at = 1; at < straight.length && !written.has(name); at++) {
        const [from, to] = L.LineUtil.clipSegment(straight[at - 1], straight[at], screen) || [];
        if (!from || from.distanceTo(to) < width) continue;
        const middle = from.add(to).divideBy(2);
        if ([...written.values()].some((other) => other.middle.distanceTo(middle) < (other.width + width) / 2)) continue;
        written.set(name, { middle, width });
        pen.save();
        pen.translate(middle.x, middle.y);
        pen.rotate(Math.atan((to.y - from.y) / (to.x - from.x)));
        // Above the street, where a route does not cover it.
        pen.strokeText(name, 0, -this.nameHeight / 2);
        pen.fillText(name, 0, -this.nameHeight / 2);
        pen.restore();
      }
    }
  },
});
