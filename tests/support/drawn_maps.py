"""Small OpenStreetMap files, drawn in metres east and north of an origin. All places in them are made up."""

import math
from xml.sax.saxutils import quoteattr

METRES_PER_DEGREE = 111_195


class DrawnMap:
    def __init__(self, origin=(47.0, 9.0)):
        self.origin = origin
        self.nodes, self.ways, self.relations, self.junctions = [], [], [], {}

    def at(self, east, north):
        """Latitude and longitude."""
        lat, lon = self.origin
        across = METRES_PER_DEGREE * math.cos(math.radians(lat))
        return round(lat + north / METRES_PER_DEGREE, 7), round(lon + east / across, 7)

    def node(self, east, north, **tags):
        lat, lon = self.at(east, north)
        number = len(self.nodes) + 1
        self.nodes.append(f'<node id="{number}" version="1" lat="{lat}" lon="{lon}">{_tags(tags)}</node>')
        return number

    def way(self, *points, **tags):
        """Points are (east, north), where ways meet, or the ids of nodes."""
        for point in points:
            if isinstance(point, tuple) and point not in self.junctions:
                self.junctions[point] = self.node(*point)
        nodes = "".join(f'<nd ref="{self.junctions.get(point, point)}"/>' for point in points)
        self.ways.append(f'<way id="{len(self.ways) + 1}" version="1">{nodes}{_tags(tags)}</way>')
        return len(self.ways)

    def road(self, *points, **tags):
        return self.way(*points, **{"highway": "residential"} | tags)

    def relation(self, members, **tags):
        listed = "".join(f'<member type="{kind}" ref="{ref}" role="{role}"/>' for kind, ref, role in members)
        self.relations.append(f'<relation id="{len(self.relations) + 1}" version="1">{listed}{_tags(tags)}</relation>')

    def house(self, east, north, number, street=None, **address):
        tags = {"housenumber": number, "street": street} | address
        return self.node(east, north, **{f"addr:{key}": value for key, value in tags.items() if value})

    def street(self, name, east, north, numbers, **address):
        """A road to the east, with a house every 40 m. The first is 20 m north of (east, north)."""
        self.road((east, north), (east + 40 * max(1, len(numbers)), north), name=name)
        for index, number in enumerate(numbers):
            self.house(east + 40 * index, north + 20, number, name, **address)

    def save(self, path):
        content = "\n".join([*self.nodes, *self.ways, *self.relations])
        path.write_text(f'<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">\n{content}\n</osm>\n', "utf-8")
        return path


def _tags(tags):
    return "".join(f"<tag k={quoteattr(key)} v={quoteattr(str(value))}/>" for key, value in tags.items())


def grid_town(path=None):
    """Four by four streets, 500 m apart, from 47 N 9 E. Those to the east have the houses 1 to 14, 100 m apart."""
    town = DrawnMap()
    steps = range(0, 2000, 500)
    for at, name in zip(steps, ("Ahornweg", "Birkenstrasse", "Lindenallee", "Mühlgasse"), strict=True):
        town.road(*((east, at) for east in steps), name=name)
        town.road(*((at, north) for north in steps), highway="secondary")
        for number in range(1, 15):
            town.house(100 * number + 20, at + 15, number, name, city="Musterdorf", postcode="9999")
    if path:
        town.save(path)
    return town
