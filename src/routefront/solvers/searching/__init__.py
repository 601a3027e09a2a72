"""The drivers of `lns`: its schedule, its threads, and the recombination of its routes."""
