// All the stops as one layer of Leaflet's canvas. A layer for each would take too long to redraw with thousands.
// A dot is {point, colour, radius}, and perhaps `opacity`, or `ring` to be drawn hollow. Later dots lie on top.
const StopDots = L.Path.extend({
  options: { bubblingMouseEvents: false, reach: 4 },

  initialize(dots, options) {
    L.setOptions(this, options);
    this.dots = dots;
  },

  // The nearest dot within reach of a point of the layer. A ring gives way to the dot inside it.
  dotAt(point) {
    let nearest = null;
    let least = Infinity;
    for (const dot of this.dots) {
      const apart = point.distanceTo(dot.pixel);
      const rank = apart + (dot.ring ? 0.5 : 0);
      if (apart <= dot.radius + this.options.reach && rank <= least) {
        nearest = dot;
        least = rank;
      }
    }
    return nearest;
  },

  _containsPoint(point) {
    return this.dotAt(point) !== null;
  },

  _project() {
    for (const dot of this.dots) dot.pixel = this._map.latLngToLayerPoint(dot.point);
  },

  _update() {
    this._pxBounds = this._renderer._bounds;
  },

  _updatePath() {
    const pen = this._renderer._ctx;
    pen.setLineDash([]);
    for (const dot of this.dots) {
      if (!this._renderer._bounds.contains(dot.pixel)) continue;
      pen.globalAlpha = dot.opacity ?? 1;
      pen.beginPath();
      pen.arc(dot.pixel.x, dot.pixel.y, dot.radius, 0, 2 * Math.PI);
      pen.fillStyle = dot.colour;
      pen.strokeStyle = dot.ring ? dot.colour : "white";
      pen.lineWidth = dot.ring ? 2.5 : 1;
      if (!dot.ring) pen.fill();
      pen.stroke();
    }
  },
});
