"""The problems that come with the package."""

from pathlib import Path

EXAMPLES = {
    "harbour-14": "Made up: a day of deliveries in latitude, longitude and clock times",
    "wholesaler-18": "Made up: a day with kinds of load, pickups, skills, shifts and optional customers",
    "city-16": "The case of the city paper: three depots, a hub, two vehicle models, soft windows",
    "satisfaction-48": "The case of the satisfaction paper: Cordeau's pr01 with preferred windows",
    "priority-12": "Generated: priorities, fuzzy demand, and travel times that are not metric",
    "due-time-20": "Generated: one preferred moment per customer, late arrivals allowed",
}


def example_path(name: str) -> Path:
    """A folder of CSV files, or a JSON file."""
    folder = Path(__file__).with_name(name)
    return folder if folder.is_dir() else folder.with_suffix(".json")
