"""The error of a spectrum; and the photon energy and mismatch factors of all the spectra together."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from irradia.messages import Message
from irradia.record import Record
from irradia.resource.calibration import Calibration, Stored
from irradia.tasks.base import Extras, HeldOut
from irradia.tasks.parts import Uncertainty
from irradia.tasks.spectrum import quantities
from irradia.tasks.spectrum.physics import HIGHEST_AIRMASS
from irradia.tasks.summary import Summary

_PV_BAND = (400, 1000)  # nm, in which a silicon module makes most of its current


class KnownErrors(Stored):
    """A ready model's errors where it was checked. They hold for those wavelengths only."""

    checked_on: str
    from_nm: float
    to_nm: float
    cloudy_shape_rmae_percent: float
    clear_shape_rmae_percent: float
    level_bias_percent: float

    def __str__(self) -> str:
        return (
            f"The model's error is known only from {self.from_nm:g} to {self.to_nm:g} nm, on {self.checked_on}. "
            f"The shape was off by {self.cloudy_shape_rmae_percent:.1f}% under cloud and "
            f"{self.clear_shape_rmae_percent:.1f}% under a clear sky, and that band's level by "
            f"{self.level_bias_percent:+.0f}%."
        )


class SpectrumCalibration(Calibration):
    known_errors: KnownErrors | None = None
    level_uncertainty_percent: float | None = None  # half-width of the 80% interval on one spectrum's integral


class SpectrumUncertainty(Uncertainty[SpectrumCalibration]):
    calibration_type = SpectrumCalibration

    def calibrate(self, held_out: HeldOut, measured: pd.DataFrame, flexibility: str) -> SpectrumCalibration:
        estimated, true = (_levels(table)[held_out.scored] for table in (held_out.predicted, held_out.truth))
        errors = np.abs(true - estimated) / np.maximum(estimated, np.finfo(float).eps)
        return SpectrumCalibration(level_uncertainty_percent=float(100 * np.quantile(errors, 0.8)))

    def row_counts(
        self, outputs: pd.DataFrame, frame: pd.DataFrame, calibration: SpectrumCalibration
    ) -> dict[str, float]:
        wavelengths, spectra = quantities.spectra_in(outputs)
        lit, is_partial = (spectra > 0).any(axis=1).sum(), wavelengths[0] > _PV_BAND[0] or wavelengths[-1] < _PV_BAND[1]
        return {"rows": len(outputs), "lit": lit, "partial": lit * is_partial, "low sun": outputs["high_airmass"].sum()}

    def of_data(self, counts: Mapping[str, float]) -> list[Message]:
        messages = []
        if not counts["lit"]:
            cause = "No row has both the sun up and some GHI, so there is no spectrum."
            messages.append(Message("no-daylight", f"{cause} Check the time, its zone and the place."))
        if counts["partial"]:
            cause = "These wavelengths are only part of what a PV module uses, so the mismatch factor is partial too."
            messages.append(Message("partial-spectrum", cause))
        if low_sun := int(counts["low sun"]):
            rows = "The sun is" if counts["rows"] == 1 else f"In {low_sun:,} rows, marked high_airmass, the sun is"
            cause = f"{rows} at an air mass above {HIGHEST_AIRMASS}, where modelled spectra are unreliable."
            messages.append(Message("high-airmass", cause, rows=low_sun))
        return messages

    def sums(self, rows: Record, outputs: pd.DataFrame) -> pd.DataFrame:
        return outputs.sum(numeric_only=True).to_frame().T

    def summarise(
        self,
        record: Record,
        sums: pd.DataFrame,
        counts: Mapping[str, float],
        calibration: SpectrumCalibration,
        extras: Extras,
    ) -> Summary:
        wavelengths, spectra = quantities.spectra_in(sums)
        total, level = spectra.sum(axis=0), calibration.level_uncertainty_percent
        summary = Summary({"high_airmass_rows": int(counts["low sun"]), "level_uncertainty_percent": level})
        if total.any():
            _describe(summary, wavelengths, total, extras)
            if known := calibration.known_errors:
                summary.figures["known_errors"] = known.model_dump()
                summary.sentences.append(str(known))
            if level is not None:
                summary.sentences.append(
                    f"On held-out days, four in five spectra had their level within ±{level:.0f}%."
                )
        return summary


def _levels(table: pd.DataFrame) -> np.ndarray:
    """Each spectrum's integral, W/m2."""
    wavelengths, spectra = quantities.spectra_in(table)
    return spectra @ quantities.widths(wavelengths)


def _describe(summary: Summary, wavelengths: np.ndarray, spectrum: np.ndarray, extras: Extras) -> None:
    energy = float(quantities.photon_energy(wavelengths, spectrum))
    responses = quantities.responses(extras.spectral_response)
    factors = {name: float(quantities.mismatch(wavelengths, spectrum, curve)) for name, curve in responses.items()}
    summary.figures |= {"average_photon_energy": energy, **factors}
    listed = ", ".join(f"{name.replace('_', ' ')} {value:.3f}" for name, value in factors.items())
    device = "" if extras.spectral_response else " for c-Si"
    summary.sentences.append(
        f"From {wavelengths[0]:g} to {wavelengths[-1]:g} nm: average photon energy {energy:.3f} eV, {listed}{device}."
    )
