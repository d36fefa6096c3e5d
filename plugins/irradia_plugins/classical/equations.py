"""Published equations for the diffuse fraction kd that pvlib lacks. Angles are in degrees."""

import numpy as np
from scipy.special import expit

Array = np.ndarray

BRL = (-5.38, 6.63, 0.006, -0.007, 1.75, 1.31)
# C and b0 to b5 by the step in minutes (Bright and Engerer 2019).
ENGERER2 = {
    1: (0.10562, -4.1332, 8.2578, 0.010087, 0.00088801, -4.9302, 0.44378),
    5: (0.093936, -4.5771, 8.4641, 0.010012, 0.003975, -4.3921, 0.39331),
    10: (0.079965, -4.8539, 8.4764, 0.018849, 0.0051497, -4.1457, 0.37466),
    15: (0.065972, -4.7211, 8.3294, 0.0095444, 0.0053493, -4.169, 0.39526),
    30: (0.032675, -4.8681, 8.1867, 0.015829, 0.0059922, -4.0304, 0.47371),
    60: (-0.0097539, -5.3169, 8.5084, 0.013241, 0.0074356, -3.0329, 0.56403),
}
YANG4 = (0.0361, -0.5744, 4.3184, -0.0011, 0.0004, -4.7952, 1.4414, -2.8396)
# p0 to p7 by Koeppen climate: under cloud enhancement, and otherwise (Starke et al. 2021).
STARKE = {
    "A": (
        (0.29566, -3.64571, -0.00353, -0.01721, 1.7119, 0.79448, 0.00271, 1.38097),
        (-7.00586, 6.35348, -0.00087, 0.00308, 2.89595, 1.13655, -0.0013, 2.75815),
    ),
    "B": (
        (-1.7463, -2.20055, 0.01182, -0.03489, 2.46116, 0.70287, 0.00329, 2.30316),
        (-6.53133, 6.63995, 0.01318, -0.01043, 1.73562, 0.85521, -0.0003, 2.63141),
    ),
    "C": (
        (-0.083, -3.14711, 0.00176, -0.03354, 1.40264, 0.81353, 0.00343, 1.95109),
        (-7.28853, 7.15225, 0.00384, 0.02535, 2.35926, 0.83439, -0.00327, 3.19723),
    ),
    "D": (
        (0.67867, -3.79515, -0.00176, -0.03487, 1.33611, 0.76322, 0.00353, 1.82346),
        (-7.90856, 7.63779, 0.00145, 0.10784, 2.00908, 1.12723, -0.00889, 3.72947),
    ),
    "E": (
        (0.51643, -5.32887, -0.00196, -0.07346, 1.6064, 0.74681, 0.00543, 3.53205),
        (-11.70755, 10.8476, 0.00759, 0.53397, 1.76082, 0.41495, -0.03513, 6.04835),
    ),
}


def _by_clearness(kt: Array, dull: Array, middle: Array, clear: Array) -> Array:
    return np.select([kt <= 0.3, kt < 0.78], [np.minimum(dull, 1), np.clip(middle, 0.1, 0.97)], np.maximum(clear, 0.1))


def reindl_clearness(kt: Array) -> Array:
    """Reindl, Beckman and Duffie (1990), from the clearness index alone."""
    return _by_clearness(kt, 1.020 - 0.248 * kt, 1.45 - 1.67 * kt, np.full_like(kt, 0.147))


def reindl_elevation(kt: Array, cos_zenith: Array) -> Array:
    """The same paper's form with the sun's height."""
    mu = cos_zenith
    return _by_clearness(kt, 1.020 - 0.254 * kt + 0.0123 * mu, 1.400 - 1.749 * kt + 0.177 * mu, 0.486 * kt - 0.182 * mu)


def reindl_weather(kt: Array, cos_zenith: Array, temp_air: Array, relative_humidity: Array) -> Array:
    """Its full form, with temperature in C and humidity in percent."""
    mu, t, rh = cos_zenith, temp_air, relative_humidity / 100
    return _by_clearness(
        kt,
        1.000 - 0.232 * kt + 0.0239 * mu - 0.000682 * t + 0.0195 * rh,
        1.329 - 1.716 * kt + 0.267 * mu - 0.00357 * t + 0.106 * rh,
        0.426 * kt - 0.256 * mu + 0.00349 * t + 0.0734 * rh,
    )


def logistic(coefficients: Array | tuple[float, ...], *terms: Array) -> Array:
    """1 / (1 + exp(b0 + b1 x1 + ...)). With BRL's coefficients the terms are kt, solar time in hours,
    elevation, the day's clearness and persistence (Ridley, Boland and Lauret 2010)."""
    return expit(-(coefficients[0] + sum(b * x for b, x in zip(coefficients[1:], terms, strict=True))))


def engerer(coefficients: Array | tuple[float, ...], enhancement: Array, *terms: Array) -> Array:
    """C + (1 - C) logistic(kt, solar time, zenith, clear-sky kt less kt) + b5 enhancement (Engerer 2015).

    `enhancement` is the share of GHI above the clear sky. Yang4 adds a fifth term: the hour's kd.
    """
    floor, inner = coefficients[0], (*coefficients[1:6], *coefficients[7:])
    return np.clip(floor + (1 - floor) * logistic(inner, *terms) + coefficients[6] * enhancement, 0, 1)


def engerer2_coefficients(step_minutes: float) -> tuple[float, ...]:
    return ENGERER2[min(ENGERER2, key=lambda minutes: abs(np.log(minutes / step_minutes)))]


def threlkeld_jordan(cos_zenith: Array, day_of_year: Array) -> Array:
    """The clear-sky GHI that Engerer2's coefficients were fitted with, W/m2."""
    apparent = 1160 + 75 * np.sin(2 * np.pi * (day_of_year - 275) / 365)
    season = np.sin(2 * np.pi * (day_of_year - 100) / 365)
    beam = apparent * np.exp(-(0.174 + 0.035 * season) / np.maximum(cos_zenith, 1e-3))
    return beam * (cos_zenith + 0.095 + 0.04 * season)
