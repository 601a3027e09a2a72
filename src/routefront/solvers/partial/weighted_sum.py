"""Both stages of `partial` as one weighted sum, for problems far too large to prove.

Only a plain sum is searched by subproblems, which at that size matters more than the order of the two aims.
"""

from statistics import median

from routefront.instances.plan import Plan
from routefront.instances.problem import Problem
from routefront.models.evaluation import evaluate
from routefront.models.scalarisation import Scalarisation

MOST_IN_STAGES = 1000
# Those to which serving a customer adds less than a route of its own would, as a rule.
OBJECTIVES = ("cost", "distance", "duration")
# Leaving a customer out weighs as much as so many routes to one customer.
ROUTES_PER_CUSTOMER = 15
SAMPLES = 5


def suits_weighted_sum(problem: Problem, objective: str, method: str) -> bool:
    return len(problem.customers) > MOST_IN_STAGES and objective in OBJECTIVES and method in ("auto", "lns")


def weighted_sum(problem: Problem, objective: str) -> Scalarisation:
    """For the copy in which everyone is optional. A required customer outweighs any optional one."""
    size, idle = len(problem.customers), evaluate(problem, Plan([])).objectives[objective]
    dearest = max(
        problem.vehicles,
        key=lambda row: row.fixed_cost + row.distance_cost * problem.network.typical_distance,
    )
    singles = (
        evaluate(problem, Plan([(dearest.id, [row.id])])).objectives[objective]
        - idle
        + (row.skip_cost or 0.0) * (objective == "cost")
        for row in problem.customers[:: size // SAMPLES + 1]
    )
    skipping = max(row.skip_cost or 0.0 for row in problem.customers) * (objective == "cost")
    weight = ROUTES_PER_CUSTOMER * max(median(singles), skipping)
    return Scalarisation({objective: 1.0, "unserved": weight if weight > 0 else 1.0})
