"""pymoo's NSGA-II on permutations, with the same compiled decoding and evaluation as `nsga2`."""

import numba
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.optimize import minimize
from pymoo.termination.max_time import TimeBasedTermination

import routefront as rf
from routefront.heuristics.published.encoding import new_workspace
from routefront.heuristics.published.parameters import Nsga2Parameters
from routefront.heuristics.published.population import evaluate_member, new_population
from routefront.heuristics.published.route_first_cluster_second import decode, delimiter_kinds
from routefront.kernels.array_building import build_arrays
from routefront.kernels.random_numbers import random_stream
from routefront.kernels.tours import plan_of, tours_in
from routefront.models.scalarisation import Scalarisation

POPULATION = 100


@numba.njit
def assess_all(data, workspace, people, orders, delimiters):
    for row in range(len(orders)):
        decode(data, workspace, orders[row], delimiters, people.genomes[row])
        evaluate_member(data, workspace, people, row)


class Routing(Problem):
    def __init__(self, problem: rf.Problem) -> None:
        self.arrays = build_arrays(problem)
        self.delimiters = delimiter_kinds(self.arrays, Nsga2Parameters().delimiters)
        self.workspace = new_workspace(self.arrays, Scalarisation(), random_stream(0), np.zeros(1, np.int64))
        self.people = new_population(2 * POPULATION, self.workspace, problem.settings.objectives)
        genes = len(problem.customers) + len(self.delimiters)
        super().__init__(n_var=genes, n_obj=2, n_ieq_constr=1, xl=0, xu=genes - 1, vtype=int)

    def evaluate_member(self, orders: np.ndarray) -> None:
        assess_all(
            self.arrays, self.workspace, self.people, np.ascontiguousarray(orders, np.int64), self.delimiters
        )

    def _evaluate(self, orders: np.ndarray, out: dict, *_: object, **__: object) -> None:
        self.evaluate_member(orders)
        out["F"], out["G"] = (
            self.people.values[: len(orders)].copy(),
            self.people.excess[: len(orders)].copy(),
        )


def pymoo_points(problem: rf.Problem, seconds: float) -> np.ndarray:
    """Its front, as the evaluator values it."""
    routing = Routing(problem)
    routing.evaluate_member(np.arange(routing.n_var)[None, :])
    operators = {
        "sampling": PermutationRandomSampling(),
        "crossover": OrderCrossover(),
        "mutation": InversionMutation(),
    }
    orders = minimize(routing, NSGA2(POPULATION, **operators), TimeBasedTermination(seconds), seed=0).X
    if orders is None:
        return np.zeros((0, 2))
    routing.evaluate_member(orders)
    genomes = routing.people.genomes[: len(orders)]
    result = rf.check(
        problem, [plan_of(problem, tours_in(genome, len(problem.customers))) for genome in genomes]
    )
    return np.array(
        [
            [plan.objectives[name] for name in problem.settings.objectives]
            for plan in result.plans
            if plan.feasible
        ]
    )
