"""Distances, durations and the shapes of legs on real roads: from an extract, or from an OSRM server."""
