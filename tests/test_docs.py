import re
from pathlib import Path

import pytest

import routefront as rf

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name
)
def test_the_examples_run_and_their_assertions_hold(page):
    exec("\n".join(blocks(page, "python")), {})


def test_the_sample_problem_reads(tmp_path):
    (tmp_path / "sample.json").write_text(blocks(ROOT / "docs/problem.md", "json")[0])
    assert rf.solve(rf.read(tmp_path / "sample.json")).value == 150


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([\w./-]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
