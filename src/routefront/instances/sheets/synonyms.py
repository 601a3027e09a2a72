"""The names that people give to sheets, columns and units."""

import re
import unicodedata
from typing import NamedTuple

from routefront.instances.sheets.other_languages import OTHER_LANGUAGES
from routefront.instances.tables import BREAK_FIELDS, ROWS

IDS = ("id", "depot", "hub", "end_depot", "loaded_at")
NAME_LISTS = ("needs", "allowed_vehicles", "skills", "first_stops")
TEXTS = (*IDS, *NAME_LISTS, "details")
LOADS = ("demand", "demand_low", "demand_high", "pickup", "capacity")
STOP_LOADS = ("demand", "pickup")
DEGREES = ("lat", "lon")
DEPOT_HOURS = ("window", "open", "close")
# The two fields that a column with a whole window gives.
WINDOW_ENDS = {
    "window": ("earliest", "latest"),
    "closed": ("closed_from", "closed_to"),
    "preferred": ("preferred_from", "preferred_to"),
    "shift": ("shift_start", "shift_end"),
    "break_window": ("break_earliest", "break_latest"),
}
BREAK_COLUMNS = (*BREAK_FIELDS, "break_window")
SHEETS = {
    "customers": "customer clients orders deliveries stops locations nodes jobs",
    "shipments": "shipment pickup_and_delivery pickups_and_deliveries requests parcels transfers",
    "depots": "depot warehouses",
    "vehicles": "vehicle fleet vehicle_types trucks vans",
    "hubs": "hub",
    "settings": "setting",
    "distances": "distance distance_matrix distances_matrix",
    "durations": "duration duration_matrix travel_times travel_time times time_matrix",
}

# For each field, its other names. Those after a bar count only where no column has one before it.
_PLACE = {
    "x": "x_coord x_coordinate coord_x pos_x x_pos easting",
    "y": "y_coord y_coordinate coord_y pos_y y_pos northing",
    "lat": "latitude",
    "lon": "longitude lng long",
    "position": "lat_lon lat_lng lat_long latitude_longitude gps",
}
_STARTS = """ready_time ready tw_start tw_early tw_open tw_from window_start window_from time_window_start
    earliest_time earliest_arrival earliest_start start_time time_from open opens open_time opening
    opening_time time_window_from delivery_window_start delivery_window_from | start from"""
_ENDS = """due_date due due_time tw_end tw_late tw_close tw_to window_end window_to time_window_end
    latest_time latest_arrival latest_start end_time time_to deadline close closes close_time closing
    closing_time time_window_to delivery_window_end delivery_window_to | end to until"""
_WINDOW = "time_window time_windows windows tw delivery_window opening_hours time_slot | hours slot"
_SERVICE = """service_time service_duration tw_service_time stop_time stop_duration unloading_time unload_time
    loading_time handling_time dwell_time time_on_site visit_duration | duration"""
_WAITING_COST = "wait_cost tw_wait_cost waiting_penalty wait_penalty"
# A length or a window, as their cells show.
_BARE_BREAKS = "break breaks break_time lunch lunch_time lunch_break driver_break meal_break rest_break"


def _numbered(nouns: str) -> str:
    return " ".join(f"{noun}_{end}" for noun in nouns.split() for end in ("id", "no", "nr", "number", "code"))


def _ids(nouns: str, last_resorts: str = "no nr number code index label", first: str = "") -> str:
    """`first` has the names that go before all others."""
    named = " ".join(f"{noun}_name" for noun in nouns.split())
    return " | ".join((first, _numbered(nouns), *nouns.split(), "name", named, last_resorts))


def _breaks(endings: str) -> str:
    nouns = ("break", "lunch", "lunch_break", "driver_break", "rest")
    return " ".join(f"{noun}_{ending}" for noun in nouns for ending in endings.split())


def _leg_ends(ends: str) -> str:
    nouns = "id name node node_id stop stop_id location location_id place customer"
    return " ".join(f"{end}_{noun} {noun}_{end}" for end in ends.split() for noun in nouns.split())


COLUMNS = {
    "customers": {
        "id": _ids(
            "customer cust client stop node order location place site",
            first=_numbered("customer cust client stop node order"),
        ),
        **_PLACE,
        "demand": """qty quantity demands load order_size order_quantity order_qty delivery_demand
            delivery_quantity delivery_qty delivery_amount delivery_load linehaul
            | weight volume kg units pallets delivery deliveries deliver drop_off size | amount""",
        "demand_low": "demand_min min_demand low_demand",
        "demand_high": "demand_max max_demand high_demand",
        "service": _SERVICE,
        "earliest": _STARTS,
        "latest": _ENDS,
        "window": _WINDOW,
        "preferred_from": "preferred_start pref_from",
        "preferred_to": "preferred_end pref_to",
        "preferred": "preferred_window preferred_time",
        "priority": "prio importance",
        "early_cost": "early_penalty earliness_cost",
        "late_cost": "late_penalty lateness_cost",
        "waiting_cost": _WAITING_COST,
        "pickup": """pickups pickup_demand pickup_quantity pickup_qty pickup_amount pickup_load backhaul
            backhaul_demand | collect collection collections""",
        "skip_cost": """prize skip_penalty drop_penalty drop_cost unserved_cost unserved_penalty
            unassigned_penalty outsourcing_cost | penalty penalty_cost""",
        "needs": "skills skill required_skills required_skill skills_required skills_needed",
        "allowed_vehicles": """allowed_vehicle allowed_vehicle_types allowed_types allowed_trucks
            permitted_vehicles compatible_vehicles eligible_vehicles""",
        "details": """address street_address delivery_address customer_address note notes driver_note
            driver_notes delivery_notes comment comments remarks instructions delivery_instructions""",
        "loaded_at": """loaded_from load_at picked_up_at picked_up_from pickup_at pickup_from pickup_id
            pickup_stop pickup_node pickup_customer pickup_location collect_from collected_from""",
        "release": """release_time release_date released released_at goods_ready goods_ready_at
            goods_ready_time goods_available ready_at_depot""",
        "closed": """closed_hours closed_times closed_between closed_spans closed_period closing_hours
            closed_for_lunch lunch_closure | lunch lunch_break lunch_time break breaks break_time""",
        "closed_from": "closed_start closure_start | lunch_from lunch_start break_from break_start",
        "closed_to": """closed_until closed_till closed_end closure_end reopens
            | lunch_to lunch_until lunch_end break_to break_until break_end""",
    },
    "depots": {
        "id": _ids("depot warehouse node location site"),
        **_PLACE,
        "open": f"earliest {_STARTS}",
        "close": f"latest {_ENDS}",
        "window": _WINDOW,
    },
    "hubs": {"id": _ids("hub node location site"), **_PLACE, "service": _SERVICE},
    "vehicles": {
        "id": _ids(
            "vehicle vehicle_type type truck van lorry",
            "no code label | driver driver_id driver_name",
            first=f"""{_numbered("vehicle truck van lorry")} | plate number_plate license_plate licence_plate
                plate_number plate_no registration registration_number reg reg_no""",
        ),
        **_PLACE,
        "waiting_cost": _WAITING_COST,
        "depot": "depot_id depot_name home_depot start_depot | home base warehouse",
        "hub": "hub_id hub_name",
        "count": """number_of_vehicles num_vehicles vehicle_count fleet_size available num_available how_many
            number_of_trucks num_trucks no_of_vehicles
            | number quantity qty vehicles trucks | amount""",
        "capacity": """cap vehicle_capacity max_load payload load_capacity truck_capacity max_capacity
            max_weight""",
        "fixed_cost": """cost_per_vehicle cost_per_route cost_per_day vehicle_cost startup_cost setup_cost
            activation_cost dispatch_cost daily_cost daily_rate day_rate fixed_costs fixed_charge | fixed""",
        "distance_cost": """cost_per_km cost_km cost_per_mile cost_per_distance variable_cost
            unit_distance_cost rate_per_km rate_per_mile price_per_km km_cost""",
        "empty_distance_cost": "empty_cost_per_km empty_cost",
        "speed": "average_speed avg_speed velocity",
        "returns": "return return_to_depot returns_to_depot round_trip",
        "max_duration": """max_route_duration max_time max_route_time shift_length shift_duration max_shift
            maximum_duration max_working_time max_hours max_working_hours max_shift_hours""",
        "skills": "skill vehicle_skills driver_skills",
        "shift_start": """shift_from shift_begin shift_start_time start_of_shift work_start available_from
            earliest_start earliest_departure start_time tw_start tw_early time_window_start
            | start from earliest""",
        "shift_end": """shift_to shift_finish shift_end_time end_of_shift work_end available_to
            available_until latest_end latest_return end_time tw_end tw_late time_window_end
            | end to until finish latest""",
        "shift": "shift_hours shift_time working_hours work_hours time_window",
        "end_depot": "end_depot_id end_depot_name return_depot finish_depot destination_depot",
        "max_distance": """maximum_distance max_route_distance max_route_length max_travel_distance
            distance_limit max_km max_miles max_mileage max_range driving_range battery_range
            vehicle_range range_km range_miles | range""",
        "max_stops": """maximum_stops stop_limit max_customers max_deliveries max_orders max_jobs max_tasks
            max_visits""",
        "time_cost": """cost_per_hour cost_per_hr cost_hour cost_hr cost_h hourly_cost hourly_rate hourly_wage
            rate_per_hour wage_per_hour driver_cost_per_hour time_cost_per_hour cost_per_minute cost_per_min
            cost_min cost_per_time duration_cost unit_duration_cost""",
        "overtime_after": "overtime_threshold",
        "overtime_cost": """overtime_premium overtime_surcharge overtime_cost_per_hour overtime_per_hour
            overtime_cost_per_minute unit_overtime_cost""",
        "first_stops": "first_stop first_customers first_customer first_visits",
        "max_trips": """maximum_trips trip_limit max_trips_per_day trips_per_day trips_per_vehicle
            number_of_trips max_number_of_trips num_trips trips_allowed max_tours max_rounds | trips""",
        "max_reloads": "maximum_reloads reload_limit | reloads",
        "reload_time": "reloading_time reload_duration turnaround_time | reload reloading turnaround",
        "break_duration": f"{_breaks('duration length')} | {_BARE_BREAKS}",
        "break_earliest": _breaks("earliest earliest_start from after window_start window_from start")
        + " earliest_break earliest_break_start",
        "break_latest": _breaks("latest latest_start to until by before window_end window_to end")
        + " latest_break latest_break_start",
        "break_window": _breaks("window time_window between"),
    },
    "legs": {
        "from": "origin source from_id origin_id start i " + _leg_ends("from origin source start"),
        "to": "destination target to_id destination_id dest end j " + _leg_ends("to destination target end"),
        "distances": "distance dist length road_distance travel_distance | km metres meters miles",
        "durations": "duration time travel_time driving_time | minutes min seconds hours",
        "value": "",
    },
}
BREAK_NAMES = ("break", "breaks", "breaktime", "breakduration")


class Unit(NamedTuple):
    """`size` is in minutes, kilograms, litres, kilometres or km/h."""

    name: str
    measure: str
    size: float


_SIZES: dict[str, dict[str, float]] = {
    "time": {
        "min mins minute minutes": 1,
        "h hr hrs hour hours std": 60,
        "s sec secs second seconds": 1 / 60,
    },
    "weight": {
        "kg kgs kilo kilos kilograms": 1,
        "t ton tons tonne tonnes": 1e3,
        "lb lbs pounds": 0.45359237,
        "g grams": 1e-3,
    },
    "volume": {"l litre litres liter liters": 1, "m3 cbm": 1e3},
    "pallets": {"pallets pallet": 1},
    "length": {"km kms kilometres kilometers": 1, "m metres meters": 1e-3, "mi mile miles": 1.609344},
    "speed": {"km/h kmh kph kmph km/hr": 1, "mph mi/h": 1.609344, "m/s": 3.6, "km/min": 60},
    "angle": {"deg degrees degree °": 1},
}
UNITS = {
    name: Unit(names.split()[0], measure, size)
    for measure, sizes in _SIZES.items()
    for names, size in sizes.items()
    for name in names.split()
}
MINUTE = UNITS["min"]
BRACKETED = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")


def folded(text: object) -> str:
    """A name without its case, accents, spaces and punctuation."""
    return "".join(each for each in unicodedata.normalize("NFKD", str(text)).casefold() if each.isalnum())


def loosely(name: str) -> str:
    """Whatever its case, its spacing, and the way that its accents are encoded."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def word_breaks(text: str) -> str:
    """With a space between the words of a name such as costPerHour."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)


def unit_named(text: str) -> Unit | None:
    return UNITS.get(
        unicodedata.normalize("NFKC", text).casefold().strip(" .").removeprefix("in ").replace(" ", "")
    )


def readings(header: object) -> list[tuple[str, Unit | None]]:
    """A header as a folded name and a unit: whole, less its brackets, or less its last word."""
    plain = unicodedata.normalize("NFKC", str(header))
    text = word_breaks(plain)
    units = (unit_named(inside) for inside in BRACKETED.findall(plain))
    bare = folded(BRACKETED.sub("", text))
    ways = [(folded(text), None), (bare, next(filter(None, units), None))]
    if last := re.fullmatch(r"(.+?)[\s_,/-]+(?:in[\s_]+)?((?:km[/_]h|m/s|[^\s_,/-]+))", text.strip()):
        unit = unit_named(last[2].replace("_", "/"))
        ways += [(folded(last[1]), unit)] if unit else []
    return ways


def unit_in(text: object, measure: str) -> Unit | None:
    """The first word of a title or header that is a unit of some measure. A speed's parts are none."""
    plain = re.sub(r"\b(km|mi|m)\s*/\s*(h|hr|min|s)\b|(?<=\w)['’]s\b", " ", str(text), flags=re.I)
    units = (unit_named(word) for word in re.findall(r"[^\W\d_]+", plain))
    return next((unit for unit in units if unit is not None and unit.measure == measure), None)


def unit_implied(header: str, measure: str) -> Unit | None:
    """As `unit_in`, and also in a name such as hourly_rate or MAXKM."""
    match = re.search(r"^(hour)ly|(?:per|max|pro|par|por|range)(hour|hr|minute|min|km|mile)", folded(header))
    return unit_in(word_breaks(header), measure) or unit_in(match and (match[1] or match[2]), measure)


def names_of(table: str) -> dict[str, tuple[str, int]]:
    """For each folded name, its field and its rank. The field's own name has rank 0."""
    known: dict[str, tuple[str, int]] = {}
    for field, synonyms in COLUMNS[table].items():
        foreign = OTHER_LANGUAGES.get(table, {}).get(field, "")
        for rank, names in enumerate(f"{synonyms}|{foreign}".split("|"), 1):
            known |= {folded(name): (field, rank) for name in names.split() if folded(name) not in known}
    fields = [*(ROWS[table].model_fields if table in ROWS else ()), *COLUMNS[table]]
    return {name: meaning for name, meaning in known.items() if name} | {
        folded(field): (field, 0) for field in fields
    }


def window_ends(table: str, field: str) -> tuple[str, str] | None:
    return ("open", "close") if (table, field) == ("depots", "window") else WINDOW_ENDS.get(field)


def table_named(name: str) -> str | None:
    """Which table a sheet's or file's name stands for."""
    for table, synonyms in SHEETS.items():
        if any(way in map(folded, (table, *synonyms.split())) for way, _ in readings(name)):
            return table
    return None
