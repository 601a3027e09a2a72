"""`rerun`: one paper's experiments."""

from dataclasses import replace
from pathlib import Path

from routefront.errors import require_choice, require_whole
from routefront.instances.file_io import PathLike
from routefront.runtime.options import Listener, Progress
from routefront.studies.reruns import city, due_time, satisfaction
from routefront.studies.reruns.exhibits import Exhibit
from routefront.studies.reruns.priority import experiments as priority
from routefront.studies.reruns.rerun_folder import claim_folder
from routefront.studies.reruns.rerun_result import Rerun
from routefront.studies.reruns.runner import Runner

PAPERS = {
    "satisfaction": satisfaction.PAPER,
    "city": city.PAPER,
    "due-time": due_time.PAPER,
    "priority": priority.PAPER,
}
FULL_SEEDS, QUICK_SEEDS = 5, 2
# The stage that a listener hears as each experiment begins.
STARTING = "starting the experiment"


def rerun(
    paper: str,
    *,
    quick: bool = False,
    seeds: int | None = None,
    benchmarks: PathLike | None = None,
    campaign: PathLike | None = None,
    jobs: int | None = None,
    progress: Listener | None = None,
) -> Rerun:
    """Rerun a paper's experiments, and set the results beside the printed ones and the optima or bounds.

    `write_report` writes the tables and figures of what it returns.

    Parameters
    ----------
    paper
        "satisfaction", "city", "due-time" or "priority".
    quick
        Whether to make fewer and shorter runs, for a first look. Those are not the paper's settings.
    seeds
        The number of runs of each heuristic on each problem. Default: 5, or 2 if `quick`.
    benchmarks
        A folder with Solomon's or Cordeau's files, itself or in its folders solomon and cordeau-mdvrptw.
        Experiments whose files are lacking are skipped, and the answer says where to get them.
    campaign
        A folder in which each run is saved as it ends. Runs that are already there are not made again.
    jobs
        How many runs are made at once, each on one thread. Default: as many as there are cores.
    progress
        A function that is called with a `Progress` from time to time.

    Returns
    -------
    Rerun
        The tables and figures.

    Raises
    ------
    InputError
        If an option or a benchmark file is wrong, or the campaign's folder holds a damaged run, another
        rerun, or other files of the names that a rerun writes.

    Examples
    --------
    >>> costs = rf.rerun("city", quick=True, jobs=1).rows("costs")
    >>> costs[0]["plan"], costs[0]["cost_printed"], round(costs[0]["cost"], 2)
    ('Table 4, as printed', 425.6, 652.44)
    """
    require_choice("paper", paper, PAPERS)
    seeds = (QUICK_SEEDS if quick else FULL_SEEDS) if seeds is None else seeds
    require_whole("seeds", seeds, least=1, most=1000)
    require_whole("jobs", 1 if jobs is None else jobs, least=1, most=1024)
    chosen, quick, relay = PAPERS[paper], bool(quick), _Relay(progress)
    files = chosen.benchmark_set
    problems = {} if files is None or benchmarks is None else files.problems_in(benchmarks, paper)
    folder = None if campaign is None else Path(campaign)
    if folder is not None:
        claim_folder(folder, paper, quick=quick)
    effort = chosen.quick if quick else chosen.full
    runner = Runner(effort, int(seeds), problems, quick=quick, folder=folder, jobs=jobs, progress=relay)
    exhibits: list[Exhibit] = []
    interrupted = False
    try:
        for number, (title, experiment) in enumerate(chosen.experiments.items(), 1):
            relay.begin(f"{title} ({number} of {len(chosen.experiments)})")
            exhibits += list(experiment(runner))
    except KeyboardInterrupt:
        interrupted = True
    return Rerun(
        paper,
        quick,
        runner.seeds,
        skipped=() if files is None else tuple(files.word_on_missing(problems)),
        notes=(*chosen.not_rerun, *runner.notes()),
        exhibits=(*exhibits, runner.table_of_references()),
        interrupted=interrupted,
    )


class _Relay:
    """Tells a listener which experiment the progress is of."""

    def __init__(self, listener: Listener | None) -> None:
        self._listener, self._title = listener, ""

    def begin(self, title: str) -> None:
        self._title = title
        self(Progress(STARTING))

    def __call__(self, state: Progress) -> None:
        if self._listener is not None:
            self._listener(replace(state, run=", ".join(filter(None, (self._title, state.run)))))
