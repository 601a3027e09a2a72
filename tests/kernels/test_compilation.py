"""The cache of compiled code, and the reliance on numba. The kernels here are tiny, to compile quickly."""

import pytest

from routefront.kernels.compilation.source_digest import PackageSource
from tests.processes import run_python, words_printed_by

TOP = """
from routefront.kernels.compilation.decorators import entry
from . import leaf

@entry
def scaled(number):
    return leaf.times(number)
"""
LEAF = """
from routefront.kernels.compilation.decorators import kernel

@kernel
def times(number):
    return {} * number
"""
RUN = "from toy.top import scaled; print(scaled(7), scaled.stats.cache_hits.total())"
# A release that lacks one of the private classes. numba itself holds it by another name.
UNTESTED = (
    "import sys, numba; numba.version_info = numba.version_info._replace(short=(9, 9));"
    "del numba.core.codegen.JITCodeLibrary;"
)
BUNDLE = (
    "import routefront as rf; from routefront.kernels import array_building, nearest_neighbours;"
    "data = array_building.build_arrays(rf.read('city-16'));"
    "print(nearest_neighbours.nearest_customers(data, 3).shape)"
)
on_any_release = pytest.mark.parametrize("release", ["", UNTESTED], ids=["tested", "untested"])


@pytest.fixture
def toy(tmp_path):
    """Runs a script beside a package of two kernels, with a cache of its own."""
    (tmp_path / "toy").mkdir()
    for name, source in (("__init__", ""), ("top", TOP), ("leaf", LEAF.format(2))):
        (tmp_path / "toy" / f"{name}.py").write_text(source)
    settings = {"NUMBA_CACHE_DIR": tmp_path / "cache", "PYTHONDONTWRITEBYTECODE": 1}
    return lambda script, **more: words_printed_by(script, paths=[tmp_path], **settings | more)


@pytest.mark.slow
@on_any_release
def test_a_change_to_a_callee_in_another_file_is_compiled(release, toy, tmp_path):
    assert [toy(release + RUN) for _ in range(2)] == [["14", "0"], ["14", "1"]]
    (tmp_path / "toy" / "leaf.py").write_text(LEAF.format(3))
    assert toy(release + RUN) == ["21", "0"]


def test_the_imports_are_followed_again_only_if_the_package_or_the_note_of_them_has_changed(toy, tmp_path):
    count = (
        "from routefront.kernels.compilation.source_digest import _imports; import toy.top;"
        "print(_imports.cache_info().misses > 0, toy.top.scaled.stats.cache_path)"
    )
    followed, folder = toy(count)
    assert (followed, toy(count)) == ("True", ["False", folder])
    (note,) = (tmp_path / "cache").glob("package-*/toy.top")
    note.write_bytes(note.read_bytes()[:-1])
    assert toy(count) == ["True", folder]
    (tmp_path / "toy" / "unrelated.py").write_text("")
    assert toy(count) == ["True", folder]


def with_code_zeroed(content):
    """Still a sound pickle."""
    start = content.index(b"\x7fELF") if b"\x7fELF" in content else len(content) // 4
    return content[: start + 64] + bytes(256) + content[start + 320 :]


@pytest.mark.slow
@on_any_release
def test_a_damaged_cache_file_is_replaced(release, toy, tmp_path):
    toy(release + RUN)
    for pattern, damage in (
        ("*.nbi", lambda content: b""),
        ("*.nbc", lambda content: content[: len(content) // 2]),
        ("*.nbc", with_code_zeroed),
    ):
        (path,) = (tmp_path / "cache").rglob(pattern)
        path.write_bytes(damage(path.read_bytes()))
        assert toy(release + RUN) == ["14", "0"]
    assert toy(release + RUN) == ["14", "1"]


def test_a_kernel_runs_when_the_disk_is_too_full_to_save_it(toy):
    full = (
        "from unittest import mock; from toy.top import scaled;"
        "mock.patch('os.replace', side_effect=OSError(28, 'No space left on device')).start();"
    )
    assert toy(full + RUN) == ["14", "0"]


def test_numbas_settings_are_never_written_and_nor_is_the_package(toy, tmp_path):
    watch = (
        "import types, numba, platformdirs\n"
        f"platformdirs.user_cache_dir = lambda name: {str(tmp_path / 'users')!r}\n"
        "class Watched(types.ModuleType):\n"
        "    def __setattr__(self, name, value): print(name); super().__setattr__(name, value)\n"
        "numba.config.__class__ = Watched\n"
    )
    assert toy(watch + RUN, NUMBA_CACHE_DIR="") == ["14", "0"]
    assert [path.relative_to(tmp_path).parts[0] for path in tmp_path.rglob("*.nbc")] == ["users"]


def test_bundles_work_on_an_untested_release_with_the_same_layout(toy):
    assert toy(UNTESTED + BUNDLE) == ["(16,", "3)"]


@pytest.mark.parametrize(
    "change",
    [
        "from routefront.kernels.compilation import array_bundles as bundles; header = bundles._header;"
        "bundles._header = lambda member: header(member)[1:];",
        "import routefront.kernels.compilation.decorators;del numba.core.typing.templates.AttributeTemplate;",
    ],
    ids=["layout", "class"],
)
def test_a_release_that_bundles_do_not_fit_is_refused(change, tmp_path):
    done = run_python("-c", UNTESTED + change + BUNDLE, NUMBA_CACHE_DIR=tmp_path)
    assert "InputError: routefront's kernels do not work with numba" in done.stderr


def test_disabling_numba_is_refused_as_bad_usage():
    done = run_python("-m", "routefront", "solve", "city-16", NUMBA_DISABLE_JIT=1)
    assert (done.returncode, done.stderr.startswith("Error: NUMBA_DISABLE_JIT is set")) == (2, True)


@pytest.mark.parametrize(
    ("middle", "matters"),
    [
        ("from pack.deep.leaf import g", True),
        ("import pack.deep.leaf", True),
        ("import os, pack.deep.leaf as short", True),
        ("from pack.deep import (\n    other,\n    leaf,\n)", True),
        ("from . import leaf", True),
        ("from ..deep.leaf import *", True),
        ("try:\n    import absent\nexcept ImportError:\n    from .leaf import g", True),
        ("def make():\n    from .leaf import g\n    return g\nf = make()", True),
        ("def called_by_top():\n    from .leaf import g", True),
        ("@overload(len)\ndef length(a):\n    from .leaf import g", True),
        ("class A(Base):\n    def hook(self):\n        from .leaf import g", True),
        ("if TYPE_CHECKING:\n    pass\nelse:\n    from .leaf import g", True),
        ("if TYPE_CHECKING:\n    from .leaf import g\ndef __getattr__(name): ...", True),
        ("if TYPE_CHECKING:\n    from .leaf import g", False),
        ("class A:\n    @classmethod\n    def unused(cls):\n        from .leaf import g", False),
        ('"""\nfrom pack.deep.leaf import g\n"""', False),
        ("from . import other", False),
    ],
)
def test_the_cache_key_follows_the_imports_that_can_run(middle, matters, tmp_path):
    deep, top = tmp_path / "pack" / "deep", tmp_path / "pack" / "top.py"
    deep.mkdir(parents=True)
    top.write_text("from pack.deep.middle import called_by_top")
    (deep / "middle.py").write_text(middle)
    (deep / "other.py").write_text("import pack.top")
    digests = set()
    for leaf in ("g = 1", "g = 2"):
        (deep / "leaf.py").write_text(leaf)
        digests.add(PackageSource(top.parent).digest_for("pack.top"))
    assert len(digests) == 1 + matters
