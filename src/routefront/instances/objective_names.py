"""The names of the objectives, in the groups that methods and file formats support."""

FORMAT_1_SUMS = (
    "cost",
    "distance",
    "vehicles",
    "waiting",
    "lateness",
    "priority_gap",
    "dissatisfaction",
    "early_delay",
    "late_delay",
)
# An unserved customer counts as a route of its own in these sums.
ROUTE_SUM_OBJECTIVES = (*FORMAT_1_SUMS, "duration", "unserved")
# Those that both models of arcs can state. `COMPACT_SUPPORT` has three more.
LINEAR_OBJECTIVES = ("cost", "distance", "vehicles", "waiting", "lateness", "priority_gap")
RATIO_OBJECTIVES = ("load_loss", "relative_distance", "relative_waiting")
FORMAT_1_OBJECTIVES = FORMAT_1_SUMS + RATIO_OBJECTIVES
PROVABLE_OBJECTIVES = (*ROUTE_SUM_OBJECTIVES, "longest_route")
# In the order that the kernels number them.
OBJECTIVES = (*ROUTE_SUM_OBJECTIVES, *RATIO_OBJECTIVES, "longest_route")
COUNTS = ("vehicles", "unserved")
