"""An extract's graph, kept in the user's cache folder."""

import hashlib
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
import platformdirs

from routefront.errors import InputError
from routefront.instances.file_io import replacing
from routefront.instances.roads import graph, tags
from routefront.instances.roads.graph import RoadGraph, format_of, read_graph, require_osmium
from routefront.text import inert


def cache_folder() -> Path:
    return Path(platformdirs.user_cache_dir("routefront")) / "roads"


def graph_of(path: Path) -> RoadGraph:
    """Each path has one entry, which holds only while the content and the code that reads it are the same."""
    format_of(path)
    entry = cache_folder() / f"{hashlib.sha256(bytes(path.resolve())).hexdigest()[:32]}.npz"
    key = _key(path)
    if (kept := _load(entry, key)) is not None:
        return kept
    require_osmium()
    print(f"Reading the roads of {inert(path.name)}. This happens once for each extract.", file=sys.stderr)
    built = read_graph(path)
    if _key(path) != key:
        raise InputError("the file changed while it was read; try again when it is complete")
    # A cache that cannot be written only costs time.
    with suppress(InputError), replacing(entry) as scratch:
        np.savez(scratch, key=key, **built._asdict())
    return built


def _key(path: Path) -> str:
    with path.open("rb") as stream:
        digest = hashlib.file_digest(stream, "sha256")
    for module in (graph, tags):
        digest.update(Path(str(module.__file__)).read_bytes())
    return digest.hexdigest()


def _load(entry: Path, key: str) -> RoadGraph | None:
    # The archive has a checksum for each array, and damage shows as errors of many kinds.
    with suppress(Exception), entry.open("rb") as stream, np.load(stream, allow_pickle=False) as arrays:
        if str(arrays["key"]) == key:
            return RoadGraph(*(arrays[name] for name in RoadGraph._fields))
    return None
