"""Achievements straight from their definitions, and seeded goals to try them on."""

import numpy as np

import routefront as rf

APPROACHES = ("rmcgp", "mcgp", "weighted", "lexicographic", "chebyshev")


def penalty(goal, value, approach, as_published=False):
    """The best y is at an end of the range, at the value itself, or at a level, so try those."""
    low, high, weight = goal.low, goal.high, goal.weight
    pull = weight / 2 if goal.alpha is None else goal.alpha
    aspirations = {"rmcgp": [low, high, min(max(value, low), high)], "mcgp": [low, high, *goal.levels]}
    if as_published:
        pull *= approach == "rmcgp"
        return min(weight * abs(value - y) + pull * (y - low) for y in aspirations.get(approach, [low]))
    least = min(weight * max(0, value - y) + pull * (y - low) for y in aspirations.get(approach, [low]))
    return least / (high - low or 1)


def achievement(goals, values, approach, as_published=False):
    """A list to compare in order: one figure, or one for each goal if lexicographic."""
    penalties = [penalty(goal, values[goal.objective], approach, as_published) for goal in goals]
    if approach == "lexicographic":
        return penalties
    return [max(penalties) if approach == "chebyshev" else sum(penalties)]


def best_achievement(goals, points, approach, as_published=False):
    figures = (achievement(goals, point, approach, as_published) for point in points)
    return min(figures, key=lambda each: [round(figure, 9) for figure in each])


def draw_goals(names, points, approach, seed):
    """Ranges in and around the span of some points, so that goals are beaten, met and missed."""
    random, goals = np.random.default_rng(seed), []
    for name in names:
        values = [point[name] for point in points]
        span = (max(values) - min(values)) or 1.0
        marks = np.sort(min(values) + span * random.uniform(-0.3, 0.9, 3)).tolist()
        weight = float(random.uniform(0.1, 1))
        figures = {"weight": weight, "alpha": [None, 0.0, 0.3 * weight, 2 * weight][random.integers(4)]}
        if approach == "mcgp":
            goals.append(rf.Goal(name, levels=marks, **figures))
        else:
            goals.append(rf.Goal(name, marks[0], marks[2 * (random.random() < 0.85)], **figures))
    return goals
