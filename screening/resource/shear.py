"""How wind and current change with height, and air density from the weather."""

import numpy as np

from screening.common import Numbers

OPEN_SEA_ROUGHNESS_M = 0.0002
DRY_AIR_J_PER_KG_K = 287.05
GRAVITY = 9.80665
LAPSE_K_PER_M = 0.0065


def log_law(speed_ms: Numbers, from_m: float, to_m: float, roughness_m: float = OPEN_SEA_ROUGHNESS_M) -> Numbers:
    """Speed at another height over a neutral surface: v2 = v1 ln(z2/z0) / ln(z1/z0)."""
    return speed_ms * np.log(to_m / roughness_m) / np.log(from_m / roughness_m)


def power_law(speed_ms: Numbers, from_m: Numbers, to_m: float, exponent: Numbers) -> Numbers:
    """v2 = v1 (z2/z1)^exponent."""
    return speed_ms * (to_m / from_m) ** exponent


def justus_mikhail(a: Numbers, k: Numbers, from_m: float, to_m: float) -> tuple[Numbers, Numbers]:
    """Weibull A and k at another height (Justus and Mikhail, 1976). Fitted over land, it runs high at sea."""
    at_source, at_target = (1 - 0.0881 * np.log(height / 10) for height in (from_m, to_m))
    exponent = (0.37 - 0.0881 * np.log(np.maximum(a, 1e-3))) / at_source
    return a * (to_m / from_m) ** exponent, k * at_source / at_target


def air_density(pressure_pa: Numbers, temperature_k: Numbers, height_m: float) -> Numbers:
    """Dry air in kg/m3 at a height above where pressure and temperature hold, in the standard atmosphere."""
    aloft = temperature_k - LAPSE_K_PER_M * height_m
    pressure = pressure_pa * (aloft / temperature_k) ** (GRAVITY / (DRY_AIR_J_PER_KG_K * LAPSE_K_PER_M))
    return pressure / (DRY_AIR_J_PER_KG_K * aloft)
