"""Small road networks and an OSRM server, for tests. Positions are in metres east and north."""

import json
import math
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

METRE = 180 / math.pi / 6_371_000


def degrees(east, north, origin=0):
    """On the equator, where a degree is as long either way."""
    return [round((origin + east * METRE + 180) % 360 - 180, 7), round(north * METRE, 7)]


def write_extract(nodes, ways, name="town.osm", origin=0):
    """A node is a letter with its position and any tags. A way is a word with its tags."""

    def tagged(tags):
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())

    lines = ['<?xml version="1.0"?>', '<osm version="0.6">']
    for letter, (east, north, *tags) in sorted(nodes.items()):
        lon, lat = degrees(east, north, origin)
        lines.append(f'<node id="{ord(letter)}" lon="{lon}" lat="{lat}">{tagged(dict(*tags))}</node>')
    for id_, (word, tags) in enumerate(ways, 1):
        refs = "".join(f'<nd ref="{ord(letter)}"/>' for letter in word)
        lines.append(f'<way id="{id_}">{refs}{tagged({"highway": "residential"} | tags)}</way>')
    Path(name).write_text("\n".join([*lines, "</osm>"]))
    return name


def write_problem(*positions, origin=0, van=None, **parts):
    """The first position is the depot's. The customers are 1, 2 and so on."""
    rows = [
        {"id": str(number), **dict(zip(("lon", "lat"), degrees(*position, origin), strict=True))}
        for number, position in enumerate(positions)
    ]
    vehicles = [{"id": "van", "depot": "0", **(van or {})}]
    Path("day.json").write_text(
        json.dumps({"depots": rows[:1], "customers": rows[1:], "vehicles": vehicles, **parts})
    )
    return "day.json"


class Osrm(BaseHTTPRequestHandler):
    """Its roads run east or west and then north or south, at 10 m/s. Going west is twice as long."""

    def do_GET(self):
        self.server.requests.append((self.path, self.headers.get("Authorization")))
        reply = self.server.replies.pop(0) if self.server.replies else self._answer()
        if reply == "silence":
            self.rfile.read()
        elif reply != "hang up":
            status, answer = reply
            body = (answer if isinstance(answer, str) else json.dumps(answer)).encode()
            self.send_response(status)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

    def _answer(self):
        url = urlsplit(self.path)
        *_, service, version, _, listed = url.path.split("/")
        options = {key: values[0] for key, values in parse_qs(url.query).items()}
        points = [list(map(float, pair.split(","))) for pair in listed.split(";")]
        # No road lies south of the equator.
        points = [[lon, max(lat, 0)] for lon, lat in points]
        if version != "v1" or len(points) < 2:
            return 400, {"code": "InvalidOptions"}
        if service == "route":
            assert (options["overview"], options["geometries"]) == ("full", "geojson")
            line = [points[0], [points[1][0], points[0][1]], points[1]]
            return 200, {"code": "Ok", "routes": [{"geometry": {"type": "LineString", "coordinates": line}}]}
        sources, targets = (
            [points[int(index)] for index in options[key].split(";")] for key in ("sources", "destinations")
        )
        if len(sources) * len(targets) > self.server.table_size**2:
            return 400, {"code": "TooBig", "message": "Too many table coordinates"}
        metres = [[self._metres(source, target) for target in targets] for source in sources]
        tables = {"distance": metres, "duration": [[each and each / 10 for each in row] for row in metres]}
        asked = {f"{name}s": tables[name] for name in options.get("annotations", "duration").split(",")}
        return 200, {"code": "Ok", **asked, "sources": [{"location": point} for point in sources]}

    def _metres(self, source, target):
        """Nothing leads to the island that lies 50 km to the north."""
        if (source[1] > 50_000 * METRE) != (target[1] > 50_000 * METRE):
            return None
        east = (target[0] - source[0]) / METRE
        return round(max(east, -2 * east) + abs(target[1] - source[1]) / METRE)

    def log_message(self, *_):
        pass


@contextmanager
def osrm_server():
    """On loopback. Its `replies` go before its own answers."""
    with HTTPServer(("127.0.0.1", 0), Osrm) as server:
        server.requests, server.replies, server.table_size = [], [], 100
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
