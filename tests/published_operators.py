"""Calling the kernels of the papers' methods from a test, and a small problem to call them on."""

from functools import cache

import numba
import numpy as np

import routefront as rf
from routefront.heuristics.published import population
from routefront.heuristics.published.encoding import genome_of, new_workspace
from routefront.kernels.array_building import build_arrays
from routefront.kernels.random_numbers import random_stream
from routefront.kernels.tours import plan_of, tours_in
from routefront.models.scalarisation import Scalarisation


@cache
def callable_from_python(kernel):
    return numba.njit(kernel.py_func)


def call(kernel, *arguments):
    return callable_from_python(kernel)(*arguments)


class Setting:
    """Six customers on a line at 10, 20, ..., 60, and three vans that hold three each."""

    def __init__(self, seed=0, **van):
        customers = [{"id": str(at), "x": 10 * (at + 1), "y": 0, "demand": 1} for at in range(6)]
        fleet = [{"id": "van", "depot": "D", "count": 3, "capacity": 3, **van}]
        self.problem = rf.Problem(depots=[{"id": "D", "x": 0, "y": 0}], vehicles=fleet, customers=customers)
        self.data = build_arrays(self.problem)
        self.workspace = new_workspace(
            self.data, Scalarisation.of("distance"), random_stream(seed), np.zeros(1, np.int64)
        )
        self.tools = self.data, self.workspace

    def genome(self, *routes):
        return genome_of([(0, route) for route in routes], self.workspace.separators, 6)

    def routes(self, genome):
        return [visits for _, visits in tours_in(genome, 6)]

    def checked(self, genome):
        return rf.check(self.problem, plan_of(self.problem, tours_in(genome, 6))).plan


def people_with(points, excess=0.0):
    people = population.new_population(len(points), Setting().workspace, ["cost", "waiting"])
    people.values[:], people.excess[:] = points, excess
    return people
