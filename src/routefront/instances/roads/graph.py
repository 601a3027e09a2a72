"""The roads of an OpenStreetMap extract, as straight segments between nodes."""

import re
from array import array
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from routefront.errors import InputError
from routefront.instances.network import Floats, Ints
from routefront.instances.roads.progress import tracked
from routefront.instances.roads.tags import BY_PERMISSION, CLASS_SPEEDS, blocks, speeds_of
from routefront.text import inert

# Osmium holds degrees as whole numbers, and a node that the extract lacks is out of their range.
UNITS_PER_DEGREE = 1e7
DOWNLOAD = "an OpenStreetMap extract, such as town.osm.pbf"


class RoadGraph(NamedTuple):
    """`points` has a row for each node, and the others have one for each segment.

    `speeds` are forward and backward, in km/h, with 0 for a closed direction. A segment `is_connected` if
    it is in the largest part in which every node can be reached from every other.
    """

    points: Floats
    ends: Ints
    speeds: Floats
    is_connected: NDArray[np.bool_]


class _Ways:
    """The nodes of all ways that can be driven, end to end."""

    def __init__(self) -> None:
        self.nodes, self.sizes, self.speeds, self.barriers = array("q"), array("q"), array("d"), array("q")

    def add(self, entity: Any) -> None:
        tags = {tag.k: tag.v for tag in entity.tags}
        if entity.is_node():
            self.barriers.extend([entity.id] * blocks(tags))
        elif any(speeds := speeds_of(tags)):
            nodes = entity.nodes
            for node in nodes:
                location = node.location
                self.nodes.extend((node.ref, location.x, location.y))
            self.sizes.append(len(nodes))
            self.speeds.extend(speeds)


def format_of(path: Path) -> str:
    """Osmium's name for a file's format, which is told from its content."""
    with path.open("rb") as stream:
        start = stream.read(4096)
    if b"OSMHeader" in start[:32]:
        return "pbf"
    for mark, name in ((b"\x1f\x8b", "osm.gz"), (b"BZh", "osm.bz2")):
        if start.startswith(mark):
            return name
    if re.search(rb"<osm[\s>]", start):
        return "osm"
    raise InputError(f"this file is {'of another kind' if start else 'empty'}; give {DOWNLOAD}")


def read_graph(path: Path) -> RoadGraph:
    ways = _read_ways(path)
    nodes = np.array(ways.nodes, np.int64).reshape(-1, 3)
    if (is_drawn := nodes[:, 0] < 0).any():
        drawn = _drawn_locations(path)
        nodes[is_drawn, 1:] = [drawn.get(id_, missing) for id_, *missing in nodes[is_drawn].tolist()]
    ids, points = nodes[:, 0], nodes[:, 1:] / UNITS_PER_DEGREE
    way = np.repeat(np.arange(len(ways.sizes)), ways.sizes)
    is_present = np.asarray((np.abs(points) <= (180, 90)).all(axis=1))
    starts = np.flatnonzero((way[:-1] == way[1:]) & (ids[:-1] != ids[1:]) & is_present[:-1] & is_present[1:])
    if not len(starts):
        raise InputError(
            f"it has no roads for cars, or their nodes do not come before the ways; give {DOWNLOAD}"
        )
    listed = np.stack([starts, starts + 1], axis=1).ravel()
    # Each segment at a barrier gets a node of its own there, so that they lead up to it but do not join.
    keys = np.where(np.isin(ids[listed], ways.barriers), ids.max() + 1 + np.arange(len(listed)), ids[listed])
    _, first, numbers = np.unique(keys, return_index=True, return_inverse=True)
    points, ends = _in_bands(points[listed[first]], numbers.reshape(-1, 2))
    speeds = np.array(ways.speeds).reshape(-1, 2)[way[starts]]
    return RoadGraph(points, ends, speeds, _in_largest_part(ends, speeds, len(points)))


def require_osmium() -> Any:
    try:
        import osmium
    except ImportError:
        raise InputError(
            "reading an extract needs the package osmium, which is routefront's extra `roads`; "
            "run: pip install osmium"
        ) from None
    return osmium


def _read_ways(path: Path) -> _Ways:
    osmium, ways = require_osmium(), _Ways()
    roads = osmium.filter.TagFilter(*(("highway", kind) for kind in (*CLASS_SPEEDS, *BY_PERMISSION)))
    entities = _entities(path, osmium.osm.NODE | osmium.osm.WAY)
    try:
        entities = (
            entities.with_locations()
            .with_filter(osmium.filter.KeyFilter("barrier").enable_for(osmium.osm.NODE))
            .with_filter(roads.enable_for(osmium.osm.WAY))
        )
        for entity in tracked(entities, "reading roads"):
            ways.add(entity)
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(
            f"the extract is damaged or cut short ({inert(str(error))[:200]}); download it again"
        ) from None
    return ways


def _drawn_locations(path: Path) -> dict[int, list[int]]:
    """An editor gives the nodes that a user draws negative ids, which osmium's index leaves out."""
    nodes = _entities(path, require_osmium().osm.NODE)
    return {node.id: [node.location.x, node.location.y] for node in nodes if node.id < 0}


def _entities(path: Path, kinds: Any) -> Any:
    osmium = require_osmium()
    # Osmium would download a name that begins like an address, which an absolute path does not.
    return osmium.FileProcessor(osmium.io.File(str(path.absolute()), format_of(path)), kinds)


def _in_bands(points: Floats, ends: Ints) -> tuple[Floats, Ints]:
    """Number the nodes so that neighbours are near in memory, which makes searches quicker."""
    order = np.lexsort((points[:, 0], np.floor(points[:, 1] * 200)))
    return points[order], np.argsort(order)[ends]


def _in_largest_part(ends: Ints, speeds: Floats, size: int) -> NDArray[np.bool_]:
    arcs = np.concatenate([ends[speeds[:, 0] > 0], ends[speeds[:, 1] > 0, ::-1]])
    links = csr_array((np.ones(len(arcs)), tuple(arcs.T)), shape=(size, size))
    _, parts = connected_components(links, connection="strong")
    is_connected = np.asarray((parts[ends] == np.bincount(parts).argmax()).all(axis=1))
    if not is_connected.any():
        raise InputError("none of its roads can be driven there and back; give an extract of a wider area")
    return is_connected
