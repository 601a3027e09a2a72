"""The JSON input of the VROOM solver, read as a problem."""
