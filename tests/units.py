"""The same problem in other units, or with figures that stand for "never"."""

import numpy as np

import routefront as rf

UNIX_TIME = 1.8e9
MOMENTS = (
    "open",
    "close",
    "earliest",
    "latest",
    "preferred_from",
    "preferred_to",
    "shift_start",
    "shift_end",
    "release",
    "closed",
    "break_earliest",
    "break_latest",
)
SPANS = ("service", "max_duration", "delay_margin", "overtime_after", "reload_time", "break_duration")
RATES_PER_TIME = ("early_cost", "late_cost", "waiting_cost", "time_cost", "overtime_cost")
LOADS = ("demand", "demand_low", "demand_high", "pickup", "capacity")
RATES_PER_DISTANCE = ("distance_cost", "empty_distance_cost")


def _changed(problem, change, **parts):
    """With `change(field, value)` applied to every finite number of every row, given or not."""

    def row_of(row):
        fields = {name: value for name, value in vars(row).items() if value is not None}
        is_finite = {name for name, value in fields.items() if isinstance(value, float) and value < np.inf}
        by_kind = {name: value for name, value in fields.items() if isinstance(value, dict)}
        fields |= {
            name: {kind: change(name, each) for kind, each in load.items()} for name, load in by_kind.items()
        }
        if "closed" in fields:
            fields["closed"] = [[change("closed", time) for time in span] for span in fields["closed"]]
        if not fields.get("break_duration"):
            is_finite -= {"break_earliest"}
        return fields | {name: change(name, fields[name]) for name in is_finite}

    tables = {
        name: list(map(row_of, getattr(problem, name)))
        for name in ("depots", "hubs", "vehicles", "customers")
    }
    return problem.replace(**tables, settings=row_of(problem.settings), **parts)


def _scaled(problem, factors, **parts):
    return _changed(problem, lambda name, value: value * factors.get(name, 1.0), **parts)


def shifted(problem, time=UNIX_TIME, *, zeros_too=True):
    """Without `zeros_too`, a window that opens at 0 still does, as when a user leaves `earliest` out."""
    moved = (
        set(MOMENTS) - {"shift_start", "release"}
        if zeros_too
        else ("open", "closed", "break_earliest", "break_latest")
    )
    return _changed(
        problem, lambda name, value: value + time * (name in MOMENTS and (name in moved or value > 0))
    )


def with_time_times(problem, factor):
    """60 turns minutes into seconds. Costs stay as they are."""
    per_time = dict.fromkeys((*RATES_PER_TIME, "speed", "satisfaction_decay"), 1 / factor)
    durations = None if problem.durations is None else problem.durations * factor
    return _scaled(problem, dict.fromkeys(MOMENTS + SPANS, factor) | per_time, durations=durations)


def with_distance_times(problem, factor):
    """1000 turns kilometres into metres. Costs and times stay as they are."""
    factors = dict.fromkeys(RATES_PER_DISTANCE, 1 / factor) | {"speed": factor, "max_distance": factor}
    return _scaled(problem, factors, distances=distances_of(problem) * factor)


def with_cost_times(problem, factor):
    return _scaled(
        problem, dict.fromkeys((*RATES_PER_TIME, *RATES_PER_DISTANCE, "fixed_cost", "skip_cost"), factor)
    )


def with_load_times(problem, factor):
    return _scaled(problem, dict.fromkeys(LOADS, factor))


def distances_of(problem):
    if problem.distances is not None:
        return problem.distances
    places = np.arange(len(problem.places))
    return problem.network.distance(places[:, None], places[None, :])


def with_big_m_legs(problem, random, share, big_m=1e9):
    """In the distances, the durations or both."""
    matrices = {"distances": distances_of(problem), "durations": problem.durations}
    barred = random.random(matrices["distances"].shape) < share
    chosen = [["distances"], ["durations"], list(matrices)][
        random.integers(3) * (problem.durations is not None)
    ]
    return problem.replace(**{name: np.where(barred, big_m, matrices[name]) for name in chosen})


def with_never_as(problem, number):
    """A number in place of each limit that is left out."""
    limits = {"depots": ["close"], "vehicles": ["capacity", "max_duration"], "customers": ["latest"]}

    def row_of(row, names):
        never = {name: number for name in names if getattr(row, name) == np.inf}
        never.pop("capacity" if problem.loads.kinds else None, None)
        return row.replace(
            **never, **({"preferred_to": min(row.preferred_to, number)} if "latest" in never else {})
        )

    return problem.replace(
        **{table: [row_of(row, names) for row in getattr(problem, table)] for table, names in limits.items()}
    )


def in_random_units(problem: rf.Problem, seed):
    """Each change is drawn on its own, so they also come together."""
    random = np.random.default_rng([seed, 0])

    def perhaps(chance, change, *choices):
        return change(problem, random.choice(choices)) if random.random() < chance else problem

    problem = perhaps(0.4, with_time_times, 60, 1 / 1440)
    problem = perhaps(0.25, with_distance_times, 1000, 1e-3)
    problem = perhaps(0.4, with_cost_times, 1e6, 1e-6, 1e-10) if _has_room(problem) else problem
    problem = perhaps(0.15, with_load_times, 1e6, 1e-2)
    is_shifted = random.random() < 0.4
    if is_shifted:
        problem = shifted(problem, zeros_too=random.random() < 0.6)
    if random.random() < 0.35:
        problem = with_big_m_legs(problem, random, random.choice([0.1, 0.3]), random.choice([1e9, 1e9, 1e10]))
    return perhaps(0.15, with_never_as, 1e10 if is_shifted else 1e9)


def _has_room(problem):
    """Whether rates in millions stay within the largest number that a problem may hold."""
    rates = (
        row.distance_cost + row.empty_distance_cost + row.time_cost + row.overtime_cost
        for row in problem.vehicles
    )
    return max(rates) < 1e4
