"""The steps of `lns` for routes with reloads, a break, releases, closed spans or shipments.

A position is first given a lower bound in constant time, from route segments that know nothing of breaks and
closed spans. One that could be the best is then measured by the compiled evaluator.
"""
