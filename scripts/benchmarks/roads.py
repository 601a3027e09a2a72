"""The time and memory of reading a problem with `roads`, on a generated network."""

import argparse
import math
import multiprocessing
import os
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor, wait
from contextlib import suppress
from pathlib import Path

import numpy as np
import osmium
import psutil

import routefront as rf
from benchmarks.common import print_table

# In degrees: about 100 m between junctions.
WEST, SOUTH, EAST_STEP, NORTH_STEP = 10.0, 50.0, 0.0014, 0.0009
SEGMENTS_PER_WAY = 8


def street_tags(number: int) -> dict[str, str]:
    if number % 10 == 0:
        return {"highway": "secondary"} if number % 50 else {"highway": "primary", "maxspeed": "80"}
    return {"highway": "residential"} | {3: {"oneway": "yes"}, 7: {"oneway": "-1"}}.get(number % 10, {})


def write_grid(path: Path, side: int) -> None:
    """Every node is a junction, which is harder to search than real roads with as many nodes."""
    shifts = np.random.default_rng(0).uniform(-0.2, 0.2, (side * side, 2)).tolist()
    ids = 1 + np.arange(side * side).reshape(side, side)
    with osmium.SimpleWriter(str(path)) as writer:
        for index, (east, north) in enumerate(shifts):
            row, column = divmod(index, side)
            position = (WEST + (column + east) * EAST_STEP, SOUTH + (row + north) * NORTH_STEP)
            writer.add_node(osmium.osm.mutable.Node(id=index + 1, location=position))
        ways = (
            (street[start : start + SEGMENTS_PER_WAY + 1], street_tags(number))
            for streets in (ids, ids.T)
            for number, street in enumerate(streets.tolist())
            for start in range(0, side - 1, SEGMENTS_PER_WAY)
        )
        for id_, (nodes, tags) in enumerate(ways, 1):
            writer.add_way(osmium.osm.mutable.Way(id=id_, nodes=nodes, tags=tags))


def write_stops(path: Path, side: int, count: int) -> None:
    """All over the network, so that every search must cover it."""
    spots = np.random.default_rng(1).uniform(0, side - 1, (count + 1, 2)) * (EAST_STEP, NORTH_STEP)
    rows = (
        f"{id_ or 'depot'},{SOUTH + north:.6f},{WEST + east:.6f}" for id_, (east, north) in enumerate(spots)
    )
    path.write_text("\n".join(["id,lat,lon", *rows]))


def nearest_neighbour_tour(problem: rf.Problem) -> list[str]:
    tour, left = [0], set(range(1, len(problem.places)))
    while left:
        tour.append(min(left, key=problem.durations[tour[-1]].__getitem__))
        left.remove(tour[-1])
    return [problem.places[number].id for number in tour[1:]]


def measured(stops: Path, extract: Path) -> list[str]:
    started = time.perf_counter()
    problem = rf.read(stops, roads=extract)
    read = time.perf_counter()
    rf.check(problem, [("vehicle", nearest_neighbour_tour(problem))]).to_dict()
    return [f"{read - started:.1f} s", f"{time.perf_counter() - read:.1f} s"]


def with_peak_memory(stops: Path, extract: Path) -> list[str]:
    """In a process of its own, whose memory is sampled together with that of its workers."""
    peak = 0
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        run = process.submit(measured, stops, extract)
        while not wait([run], timeout=0.1).done:
            with suppress(psutil.NoSuchProcess):
                processes = psutil.Process().children(recursive=True)
                peak = max(peak, sum(each.memory_info().rss for each in processes))
    return [*run.result(), f"{peak / 2**20:.0f} MiB"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=int, default=500_000)
    parser.add_argument("--stops", type=int, default=200)
    options = parser.parse_args()
    side, rows = math.ceil(math.sqrt(options.nodes)), []
    with tempfile.TemporaryDirectory() as folder:
        stops, extract = Path(folder, "stops.csv"), Path(folder, "grid.osm.pbf")
        os.environ["XDG_CACHE_HOME"] = folder
        write_grid(extract, side)
        write_stops(stops, side, options.stops)
        for run in ("first", "with the graph cached"):
            rows.append([run, *with_peak_memory(stops, extract)])
    header = f"{options.stops} stops, {side * side:,} nodes"
    print_table([header, "matrices", "a plan's roads", "peak memory"], rows)


if __name__ == "__main__":
    main()
