"""The items of a cost, as every table names them."""

ITEMS = {
    "maintenance": "Maintenance",
    "idling": "Crew idling",
    "queuing": "Queuing delay",
    "moving": "Moving delay",
    "detour": "Detour delay",
    "avoided": "Drivers who give up",
    "vehicle_operating": "Vehicle operating",
    "crash": "Crashes",
    "emissions": "Fuel and CO2",
    "lane_rental": "Lane rental",
    "incentive": "Incentive or disincentive",
    "overhead": "Daily overhead",
}
