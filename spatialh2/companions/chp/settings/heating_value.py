"""What a fuel gives when it burns completely. Elements are fractions of the dry mass, and moisture of the wet."""

CO2_PER_CARBON = 44 / 12
SO2_PER_SULPHUR = 64 / 32
KWH_PER_GJ = 1000 / 3.6
_EVAPORATION_MJ_PER_KG = 2.452


def dry_heat_mj_per_kg(carbon: float, hydrogen: float, oxygen: float, nitrogen: float, sulphur: float) -> float:
    """The net heating value of the dry matter, as given under equation 4 of Rezaei and Nasiri."""
    return 34.1 * carbon + 101.98 * hydrogen - 9.85 * oxygen + 6.3 * nitrogen + 19.1 * sulphur


def wet_heat_mj_per_kg(dry_mj_per_kg: float, moisture: float) -> float:
    return dry_mj_per_kg * (1 - moisture) - _EVAPORATION_MJ_PER_KG * moisture


def moisture_limit(dry_mj_per_kg: float) -> float:
    """The moisture at which drying the fuel takes all its heat."""
    return dry_mj_per_kg / (dry_mj_per_kg + _EVAPORATION_MJ_PER_KG)
