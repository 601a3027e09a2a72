"""What a workbook says of its own columns and settings."""

_PLACE = {
    "id": "A name or number, different on each row.",
    "x": "Position on a plane. Distance is the straight line.",
    "y": "Position on a plane.",
    "lat": "Latitude in degrees, north positive. Distance is the great circle in km, times detour_factor.",
    "lon": "Longitude in degrees, east positive.",
}
MEANINGS = {
    "customers": {
        **_PLACE,
        "demand": (
            "What is delivered, in the unit of capacity. Blank: 0. For several kinds of load, give each "
            "a column, as in demand (kg) and demand (pallets), and the same for capacity."
        ),
        "demand_low": "The least that an uncertain demand could be. Blank: the demand.",
        "demand_high": "The most that an uncertain demand could be. Blank: the demand.",
        "service": "How long the stop takes. Blank: 0.",
        "earliest": "Service starts no sooner. Blank: any time.",
        "latest": "The vehicle arrives no later. Blank: any time.",
        "preferred_from": "The start of the part of the window that satisfies fully. Blank: earliest.",
        "preferred_to": "The end of the part of the window that satisfies fully. Blank: latest.",
        "priority": "How much it matters to be served soon after earliest, in priority_gap. Blank: 1.",
        "early_cost": "The cost of each unit of time that the vehicle is early. Blank: 0.",
        "late_cost": "The cost of each unit of time that it is late, where allow_late is yes. Blank: 0.",
        "delay_margin": (
            "The delay that counts in full in early_delay and late_delay. Blank: the window's width."
        ),
        "pickup": "What is collected here and carried to the trip's end, in the unit of demand. Blank: 0.",
        "skip_cost": "The cost of not serving this customer. Blank: it must be served.",
        "needs": "The skills that its vehicle must have, all of them, as in: cold, lift. Blank: none.",
        "allowed_vehicles": "The ids of the vehicle types that may serve it, as in: van, bike. Blank: all.",
        "details": "Any text for the timetables, such as an address or a note to the driver.",
        "loaded_at": (
            "The id of the customer where this one's demand is loaded, earlier in the same trip. "
            "Blank: it is loaded when the trip starts."
        ),
        "release": "When its goods are ready. The trip that serves it starts no sooner. Blank: any time.",
        "closed": (
            "When in its window service cannot start, as in: 12:00-14:00. That gives it two windows. "
            "Put commas between several such spans. Blank: never."
        ),
    },
    "depots": {
        **_PLACE,
        "open": "When vehicles may leave. Blank: 0.",
        "close": "When they must be back. Blank: never.",
    },
    "hubs": {
        **_PLACE,
        "service": "How long loading takes. Hubs are optional: a vehicle that names one loads there first.",
    },
    "vehicles": {
        "id": "A name for this type of vehicle. Give a row for each type and depot.",
        "depot": "The id of its depot.",
        "hub": "The id of a hub where it loads first. Blank: it loads at the depot.",
        "count": "How many there are. Blank: unlimited.",
        "capacity": (
            "What one can carry. Blank: unlimited. For several kinds of load, give each a column, "
            "as in capacity (kg) and capacity (pallets)."
        ),
        "fixed_cost": "The cost of using one at all. Blank: 0.",
        "distance_cost": "The cost of each unit of distance. Blank: 1.",
        "empty_distance_cost": "The same when it drives empty. Blank: distance_cost.",
        "speed": "In km/h with lat and lon, and else in distance per unit of time.",
        "returns": "Whether it drives back to its depot. Blank: yes.",
        "max_duration": "The longest that a route may take. Blank: unlimited.",
        "skills": "What it offers for the customers' needs, as in: cold, lift. Blank: none.",
        "shift_start": "It leaves no sooner, as in 7:30. Blank: when its depot opens.",
        "shift_end": "Its route ends no later, as in 16:00. Blank: any time.",
        "end_depot": "The id of the depot that it returns to. Blank: its own.",
        "max_distance": "The longest distance of one route. Blank: unlimited.",
        "max_stops": "The most customers on one route. Blank: unlimited.",
        "time_cost": "The cost of the time from its departure to its route's end. Blank: 0.",
        "overtime_after": "How long a route may take before overtime begins. Blank: there is none.",
        "overtime_cost": "What overtime costs on top of time_cost. Blank: 0.",
        "first_stops": (
            "The ids of the customers that begin its route, in order, with commas between them. "
            "The row is then one vehicle, which must be used. Blank: none."
        ),
        "max_trips": "How many times it may go out, with a reload in between, or: unlimited. Blank: 1.",
        "reload_time": "How long a reload takes. Blank: 0.",
        "break_duration": (
            "How long the driver's one break takes. A route needs it only if it leaves before "
            "break_earliest and ends after break_latest. Blank: there is none."
        ),
        "break_earliest": "The break starts no sooner, as in 11:30.",
        "break_latest": "The break starts no later, as in 13:00.",
    },
    "settings": {
        "name": "The problem's name in reports.",
        "objectives": "What to minimise. solve takes the first; front and goals take all. Blank: cost.",
        "wait_if_early": "Whether an early vehicle waits for the window. Blank: yes.",
        "allow_late": "Whether a vehicle may arrive after latest. Blank: no.",
        "departure": "opening, or flexible to leave later rather than wait. Blank: opening.",
        "waiting_cost": "The cost of each unit of time spent waiting. Blank: 0.",
        "satisfaction": (
            "How it falls outside the preferred times: exponential or linear. Blank: exponential."
        ),
        "satisfaction_decay": "How fast exponential satisfaction falls. Blank: 0.05.",
        "possibility": "From 0 to 1. The higher, the less an uncertain demand's ends count. Blank: 0.5.",
        "demand_weights": "The weights of low, likely and high demand. Blank: 1/6, 4/6, 1/6.",
        "rounding": "Of each distance from coordinates: none, nearest or truncate1. Blank: none.",
        "detour_factor": "Road distance over straight-line distance, with lat and lon. Blank: 1.",
        "clock_times": "Whether times are minutes, shown as times of day.",
        "currency": "Shown with every cost, as in EUR or $.",
        "distance_unit": "Shown with every distance. It converts nothing. With lat and lon it is km.",
        "time_unit": "Shown with every time. It converts nothing. With lat and lon or clock times: min.",
        "load_unit": "Shown with every load, as in kg or crates. It converts nothing.",
        "note": "Shown with each result.",
        "format": "The version of this layout.",
    },
}
