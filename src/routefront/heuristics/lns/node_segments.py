"""The two route segments that each node or leg stores: the route's prefix and its suffix."""

from routefront.heuristics.lns.state import Leg, Node
from routefront.kernels.compilation.decorators import inlined
from routefront.kernels.route_segments import Segment


@inlined
def prefix(node: Node | Leg) -> Segment:
    return node.prefix_duration, node.prefix_warp, node.prefix_earliest, node.prefix_latest


@inlined
def suffix(node: Node | Leg) -> Segment:
    return node.suffix_duration, node.suffix_warp, node.suffix_earliest, node.suffix_latest


@inlined
def set_prefix(node: Node | Leg, segment: Segment) -> None:
    node.prefix_duration, node.prefix_warp, node.prefix_earliest, node.prefix_latest = segment


@inlined
def set_suffix(node: Node | Leg, segment: Segment) -> None:
    node.suffix_duration, node.suffix_warp, node.suffix_earliest, node.suffix_latest = segment
