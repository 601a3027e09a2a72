"""Bounds and lists of routes with reloads, a break, releases, closed spans or shipments.

There is no labelling for these. The time grid gives the bounds, and enumeration the true routes.
"""
