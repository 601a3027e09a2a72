"""Speed and memory under timed objectives, size and threads; and the time that a command takes to start."""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import fmean, median

import routefront as rf
from benchmarks.common import DATA, log, one_per_core, print_table, require_data
from benchmarks.sets import best_known

THREADS_WORTH = 1.7
THREAD_CASES = {
    "solomon/R112.txt": 2,
    "solomon/R206.txt": 2,
    "solomon/RC204.txt": 2,
    "cordeau-mdvrptw/pr06.txt": 4,
    "cordeau-mdvrptw/pr16.txt": 4,
    "homberger/RC1_4_1.txt": 4,
    "homberger/R1_10_1.txt": 6,
    "homberger/RC2_10_1.txt": 6,
}


def seconds_per_iteration(problem: rf.Problem, objective: str, iterations: int) -> float:
    """Over a whole cooling, without recombination, and less the time that setting up takes."""
    options = {"method": "lns", "threads": 1, "params": {"recombine": False}, "diagnose": False}
    short, long = (
        rf.solve(problem, objective, iterations=count, **options).seconds for count in (1, iterations)
    )
    return (long - short) / iterations


def with_soft_windows(problem: rf.Problem) -> rf.Problem:
    customers = [row.replace(early_cost=1, late_cost=1) for row in problem.customers]
    return problem.replace(customers=customers).with_settings(allow_late=True)


def speeds_on(name: str) -> list[str]:
    plain = rf.read(DATA / name)
    cases = [
        (plain, "distance"),
        (rf.read(DATA / name, model="satisfaction"), "dissatisfaction"),
        (rf.read(DATA / name, model="priority"), "priority_gap"),
        (with_soft_windows(plain), "cost"),
    ]
    # The cases take turns, and each one's best counts: the machine's speed drifts by half.
    turns = [[1 / seconds_per_iteration(*case, 100_000) for case in cases] for _ in range(4)]
    usual, *timed = map(max, zip(*turns, strict=True))
    return [plain.name, f"{usual:,.0f}", *(f"{speed / usual:.2f}" for speed in timed)]


def objectives() -> None:
    names = ["solomon/R101.txt", "solomon/RC104.txt", "solomon/R208.txt", "cordeau-mdvrptw/pr06.txt"]
    names += ["homberger/R1_10_1.txt", "homberger/RC2_10_1.txt"]
    header = ["problem", "iterations a second", "`dissatisfaction`", "`priority_gap`", "soft windows"]
    print_table(header, one_per_core(speeds_on, [(name,) for name in names]))


def figures_at(size: int) -> list[str]:
    """In a process of its own, whose peak memory counts those that it starts."""
    problem, found = rf.generate("satisfaction", size), []
    rf.solve(rf.read("city-16"))  # loads the kernels, or compiles them
    started = time.perf_counter()

    def note(progress: rf.Progress) -> None:
        if progress.value is not None and not found:
            found.append(time.perf_counter() - started)

    rf.solve(problem, time_limit=10, progress=note)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss + sum(map(peak_of, descendants()))
    each = seconds_per_iteration(problem, "distance", 600_000)
    return [f"{size:,}", f"{1e6 * each:.1f} µs", f"{found[0]:.1f} s", f"{peak / 1024:,.0f} MB"]


def descendants() -> list[str]:
    tasks = Path("/proc/self/task").glob("*/children")
    return [child for task in tasks for child in task.read_text().split()]


def peak_of(process: str) -> int:
    status = Path(f"/proc/{process}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0])


def sizes() -> None:
    rows = []
    for size in (500, 1_000, 5_000, 10_000):
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            rows.append(process.submit(figures_at, size).result())
    print_table(["customers", "time per iteration", "first plan", "peak memory"], rows)


def gap_of(name: str, threads: int, seconds: float, seed: int) -> float:
    problem = rf.read(DATA / name)
    result = rf.solve(problem, method="lns", time_limit=seconds, threads=threads, seed=seed)
    return 100 * (result.value / best_known(DATA / name, problem) - 1)


def threads(seeds: int = 3) -> None:
    jobs = [
        (name, 1, THREADS_WORTH * THREAD_CASES[name], seed) for name in THREAD_CASES for seed in range(seeds)
    ]
    alone, rows = iter(list(one_per_core(gap_of, jobs))), []
    for name, seconds in THREAD_CASES.items():
        together = fmean(gap_of(name, 2, seconds, seed) for seed in range(seeds))
        rows.append([Path(name).stem, f"{seconds} s", together, fmean(next(alone) for _ in range(seeds))])
        log(*rows[-1])
    rows.append(["mean", "", *(fmean(row[column] for row in rows) for column in (2, 3))])
    header = ["problem", "t", "two threads in t", f"one thread in {THREADS_WORTH} t"]
    print_table(header, [[*row[:2], *(f"{gap:.2f}%" for gap in row[2:])] for row in rows])


def starts() -> None:
    with tempfile.TemporaryDirectory() as cache:

        def run(*arguments: str) -> tuple[float, str]:
            command, started = [sys.executable, "-m", "routefront", *arguments], time.perf_counter()
            # An installed package has its bytecode, so let the first run write the checkout's.
            environment = os.environ | {"NUMBA_CACHE_DIR": cache, "PYTHONDONTWRITEBYTECODE": ""}
            done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
            return time.perf_counter() - started, done.stdout

        def beyond_its_search() -> float:
            seconds, document = run("solve", "city-16", "--json")
            return seconds - json.loads(document)["seconds"]

        rows = [
            ("the first `solve city-16`, beyond its search", beyond_its_search()),
            ("later ones, median of 5", median(beyond_its_search() for _ in range(5))),
            ("`--help`, median of 5", median(run("--help")[0] for _ in range(5))),
        ]
    print_table(["command", "time"], [(name, f"{seconds:.2f} s") for name, seconds in rows])


def main() -> None:
    parts = {part.__name__: part for part in (objectives, sizes, threads, starts)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    require_data()
    parts[parser.parse_args().part]()


if __name__ == "__main__":
    main()
