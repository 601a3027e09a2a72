"""Hold every exact method's claims against exhaustive search, on random tiny problems in awkward units."""

import argparse
import sys
import traceback
from collections import Counter

from benchmarks.common import ROOT, log, one_per_core, print_table

sys.path.append(str(ROOT))

from tests import claims, oracle

BATCH = 20


def try_seeds(
    first: int, last: int, methods: list[str] | None, with_rules: bool | str
) -> list[claims.Finding]:
    findings = []
    for seed in range(first, last):
        try:
            found = list(claims.findings_on(seed, only=methods, with_rules=with_rules))
        except Exception:
            found = [claims.Finding("any", "any", f"crash: {traceback.format_exc(limit=-4)}")]
        for finding in found:
            if finding.verdict != claims.RIGHT:
                log(f"seed {seed}:", *finding)
        findings += found
        oracle.forget()
    return findings


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", type=int, default=10_000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument(
        "--methods", nargs="+", choices=[*claims.METHODS, "formulate"], help="check only these"
    )
    parser.add_argument("--rules", action="store_true", help="draw the planner's rules too")
    parser.add_argument(
        "--all-rules",
        dest="rules",
        action="store_const",
        const=claims.ALL_RULES,
        help="the same, with trips, releases, closed spans, breaks and shipments",
    )
    options = parser.parse_args()
    end = options.first_seed + options.problems
    batches = [
        (first, min(first + BATCH, end), options.methods, options.rules)
        for first in range(options.first_seed, end, BATCH)
    ]
    counts: dict[tuple[str, str], Counter[str]] = {}
    for findings in one_per_core(try_seeds, batches):
        for question, method, verdict in findings:
            kind = verdict if verdict in (claims.RIGHT, claims.UNPROVED) else "wrong"
            counts.setdefault((question, method), Counter())[kind] += 1
    print_table(
        ["question", "method", "problems", "proved and right", "not proved", "false claims or crashes"],
        (
            [*key, row.total(), row[claims.RIGHT], row[claims.UNPROVED], row["wrong"]]
            for key, row in sorted(counts.items())
        ),
    )
    sys.exit(any(row["wrong"] for row in counts.values()))


if __name__ == "__main__":
    main()
