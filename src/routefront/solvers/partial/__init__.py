"""Serving as many customers as can be served, where not all can."""
