"""The objectives that a model of arcs can state."""

from collections.abc import Collection

from routefront.errors import UnsupportedError

LINEAR_OBJECTIVES = ("cost", "distance", "vehicles", "waiting", "lateness", "priority_gap")


def require_linear(objectives: Collection[str], method: str) -> None:
    """Refuse an objective that no arc-based model here can state."""
    for name in objectives:
        if name not in LINEAR_OBJECTIVES:
            raise UnsupportedError(
                f"method {method} cannot state the objective {name}; use method routes or lns"
            )
