// OpenStreetMap's tiles under a map. Nothing is fetched before the reader asks for them.
class OnlineTiles {
  constructor(leaflet, server) {
    this.leaflet = leaflet;
    this.server = server;
  }

  // `onFailure` hears why there are none.
  async show(on, onFailure) {
    this.wanted = on;
    this.layer?.remove();
    if (!on) return;
    // The tile policy requires a Referer, and a browser sends none for a file.
    if (!location.protocol.startsWith("http")) {
      return onFailure("OpenStreetMap serves only pages on a web server. Run “python -m http.server --bind 127.0.0.1” in this file's folder, and open it from there.");
    }
    const refused = () => onFailure("OpenStreetMap refused the tiles, or cannot be reached.");
    try {
      // A refusal may come as a picture with status 200, but then it is the same picture for any tile.
      const texts = await Promise.all(["0/0/0", "1/0/0"].map(async (tile) => (await this.tile(tile)).text()));
      if (texts[0] === texts[1]) return refused();
    } catch {
      return refused();
    }
    this.layer ??= this.newLayer().on("tileerror", refused);
    if (this.wanted) this.layer.addTo(this.leaflet);
  }

  // Leaflet's own tile layer sees only whether an image loads, and not the status that it came with.
  newLayer() {
    const layer = L.gridLayer({ maxZoom: 19, attribution: RouteMap.credit });
    layer.createTile = ({ z, x, y }, done) => {
      const image = document.createElement("img");
      this.tile(`${z}/${x}/${y}`)
        .then((picture) => {
          image.src = URL.createObjectURL(picture);
          return image.decode().finally(() => URL.revokeObjectURL(image.src));
        })
        .then(() => done(null, image), (error) => done(error, image));
      return image;
    };
    return layer;
  }

  async tile(name) {
    const reply = await fetch(`${this.server}/${name}.png`, { referrerPolicy: "origin" });
    if (!reply.ok) throw new Error(`HTTP ${reply.status}`);
    return reply.blob();
  }
}
