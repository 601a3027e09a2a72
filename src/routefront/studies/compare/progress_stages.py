"""The stages of a comparison that are worth a line of their own. Their `Progress.run` is that line."""

REUSING = "reusing runs"
STARTING_REFERENCE = "starting a reference"
