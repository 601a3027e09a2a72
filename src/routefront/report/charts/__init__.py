"""Figures, as the plain data that Plotly draws, in the report and in Python alike."""
