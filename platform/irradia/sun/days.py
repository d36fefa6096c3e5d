"""Day length and daily extraterrestrial radiation, after FAO-56 (equations 21 to 25 and 34)."""

import numpy as np


def day_geometry(latitude: float, day_of_year: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Radiation on a horizontal plane above the atmosphere (MJ/m2), and the day's length (h)."""
    phi, angle = np.radians(latitude), 2 * np.pi * np.asarray(day_of_year) / 365
    declination = 0.409 * np.sin(angle - 1.39)
    sunset = np.arccos(np.clip(-np.tan(phi) * np.tan(declination), -1, 1))
    path = sunset * np.sin(phi) * np.sin(declination) + np.cos(phi) * np.cos(declination) * np.sin(sunset)
    radiation = 1440 / np.pi * 0.0820 * (1 + 0.033 * np.cos(angle)) * path
    return np.maximum(radiation, 0), 24 * sunset / np.pi
