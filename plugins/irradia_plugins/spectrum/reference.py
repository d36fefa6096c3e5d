"""Spectra that need no training: a known shape, scaled so that its integral is the GHI."""

import numpy as np
import pandas as pd
import pvlib
from scipy.integrate import cumulative_trapezoid

from irradia_plugins.shared.formula import Formula

GRID = np.concatenate([np.arange(280.0, 1700, 5), np.arange(1700.0, 4001, 20)])
_COLUMNS = [str(wavelength) for wavelength in GRID]


def _scaled(spectra: np.ndarray, ghi: pd.Series) -> pd.DataFrame:
    return pd.DataFrame(
        ghi.to_numpy()[:, None] * (spectra / np.trapezoid(spectra, GRID)[:, None]),
        columns=_COLUMNS,
        copy=False,
    )


def _standard(X: pd.DataFrame) -> pd.DataFrame:
    """Averaged over each step of the grid, so that no absorption line is hit or missed by chance."""
    fine = pvlib.spectrum.get_reference_spectra()["global"]
    edges = np.concatenate([GRID[:1], (GRID[1:] + GRID[:-1]) / 2, GRID[-1:]])
    energy = np.interp(edges, fine.index, cumulative_trapezoid(fine, fine.index, initial=0))
    return _scaled((np.diff(energy) / np.diff(edges))[None], X["ghi"])


def _clear_sky(X: pd.DataFrame, aerosol: float, ozone: float) -> pd.DataFrame:
    """`aerosol` is the optical depth at 500 nm. Without weather, the water is the standard's 1.42 cm."""
    water = pvlib.atmosphere.gueymard94_pw(X["temp_air"], X["relative_humidity"]).fillna(1.42).to_numpy()
    zenith = np.minimum(X["zenith"].to_numpy(), 89)
    airmass = X["airmass"].to_numpy()
    days = X["day_of_year"].to_numpy()
    pressure, spectra = pvlib.atmosphere.alt2pres(X["altitude"].to_numpy()), []
    for rows in np.array_split(np.arange(len(X)), len(X) // 5000 + 1):
        clear = pvlib.spectrum.spectrl2(
            zenith[rows],
            zenith[rows],
            0,
            0.2,
            pressure[rows],
            airmass[rows],
            water[rows],
            ozone,
            aerosol,
            days[rows],
        )
        spectra.append(clear["poa_global"].T)
    own = clear["wavelength"]
    onto_grid = np.array([np.interp(GRID, own, unit, left=0) for unit in np.eye(len(own))])
    return _scaled(np.vstack(spectra) @ onto_grid, X["ghi"])


class ScaledStandard(Formula):
    outputs = _COLUMNS

    def __init__(self) -> None:
        super().__init__(_standard)


class ScaledClearSky(Formula):
    outputs = _COLUMNS

    def __init__(self, aerosol: float = 0.1, ozone: float = 0.31) -> None:
        super().__init__(_clear_sky, aerosol=aerosol, ozone=ozone)
