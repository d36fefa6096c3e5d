"""The spectrum task: its rows, its physics and what follows from a spectrum."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from irradia.errors import IrradiaError
from irradia.features.store import Features
from irradia.quality import faults
from irradia.record import HOUR, Record
from irradia.tasks.base import Extras, HeldOut, Measurements, Rows, Summary, Task
from irradia.tasks.spectrum import quantities, scores
from irradia.tasks.spectrum.quantities import spectra_in
from irradia.tasks.spectrum.simulation import simulated_spectra
from irradia_schemas import wavelength_name
from irradia_schemas.tables import SPECTRUM

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LOWEST_SUN = 15  # degrees of elevation, as in del Campo-Ávila et al. (2019)
HIGHEST_AIRMASS = 2.1  # beyond it their model failed


class Spectrum(Task):
    name = "spectrum"
    schema = SPECTRUM
    needs = "a GHI column"
    measures = f"spectra with the sun above {LOWEST_SUN} degrees. They need a column for each wavelength, named in nm"
    inputs = ("ghi", "temp_air", "relative_humidity", "wind_speed")
    targets: Mapping[str, str] = {"spectrum": "W/m2/nm"}
    quantities = ("spectrum",)
    own_features = ("ghi", "cos_zenith", "airmass", "kt", "solar_day")
    plain_features = ("ghi", "airmass", "kt")
    extras = ("spectral_response",)
    step_matters = False
    headline = ("rmae", "shape_rmae", "ks_pass_05", "ks_pass_05_one_cluster")
    typed_inputs: Mapping[str, str] = {
        "ghi": "GHI (W/m2)",
        "temp_air": "Temperature (°C)",
        "relative_humidity": "Humidity (%)",
        "wind_speed": "Wind (m/s)",
    }

    def accept(self, record: Record) -> Record:
        if record.step > HOUR and not record.instant:
            raise IrradiaError(
                f"{record.name}: a spectrum is for an instant or an hour at most. Give --label instant and --step 1min."
            )
        return super().accept(record)

    def flags(self, record: Record, features: Features) -> dict[str, np.ndarray]:
        wavelengths, spectra = spectra_in(record.table)
        integral, ghi = spectra @ quantities.widths(wavelengths), features["ghi"]
        return {
            "clock jump": faults.within(record, record.clock_faults),
            "physical limits": ghi > 1.5 * features["dni_extra"] * features["cos_zenith"] ** 1.2 + 100,
            "dark spectrum": (integral <= 0) & (features["cos_zenith"] > 0),
            "spectrum above twice GHI": integral > 2 * ghi + 20,
        }

    def measurements(self, record: Record, features: Features, target: str, rows: Rows) -> Measurements:
        wavelengths, spectra = spectra_in(record.table)
        truth = pd.DataFrame(np.maximum(spectra, 0), record.table.index, [wavelength_name(w) for w in wavelengths])
        known = (
            np.isfinite(spectra).all(axis=1)
            & (len(wavelengths) > 2)
            & (features["ghi"] > 0)
            & (features["zenith"] < 90 - LOWEST_SUN)
        )
        if known.any() and np.median(spectra[known] @ quantities.widths(wavelengths) / features["ghi"][known]) > 20:
            raise IrradiaError(
                f"{record.name}: the spectra hold far more than GHI, so they are not in W/m2/nm. "
                "Try --unit spectrum=W/m2/um."
            )
        return Measurements(truth, known, known)

    def needs_model(self, frame: pd.DataFrame) -> np.ndarray:
        return ((frame["cos_zenith"] > 0) & (frame["ghi"] > 0)).to_numpy()

    def quantity(self, outputs: pd.DataFrame, frame: pd.DataFrame, name: str) -> pd.DataFrame:
        return outputs

    def finish(self, raw: pd.DataFrame, frame: pd.DataFrame, quantity: str) -> pd.DataFrame:
        wavelengths, spectra = spectra_in(raw)
        if not len(wavelengths):
            raise IrradiaError(
                "A spectrum model that is not fitted must return a DataFrame with wavelengths as its columns."
            )
        values = np.where(self.needs_model(frame)[:, None], np.maximum(spectra, 0), 0 * frame[["ghi"]].to_numpy())
        return pd.DataFrame(values, frame.index, [wavelength_name(w) for w in wavelengths], copy=False)

    def conform(self, outputs: pd.DataFrame, truth: pd.DataFrame) -> pd.DataFrame:
        (own, spectra), wanted = spectra_in(outputs), spectra_in(truth.iloc[:0])[0]
        if not np.array_equal(own, wanted):
            spectra = spectra @ np.array([np.interp(wanted, own, unit, left=0, right=0) for unit in np.eye(len(own))])
        return pd.DataFrame(spectra, outputs.index, truth.columns)

    def metrics(self, held_out: HeldOut) -> dict[str, float]:
        return scores.overall(held_out)

    def tables(self, held_out: Mapping[str, HeldOut]) -> dict[str, pd.DataFrame]:
        return scores.breakdowns(held_out)

    def annotate(
        self, outputs: pd.DataFrame, frame: pd.DataFrame, calibration: Mapping[str, Any], extras: Extras
    ) -> pd.DataFrame:
        wavelengths, spectra = spectra_in(outputs)
        return outputs.assign(
            average_photon_energy=quantities.photon_energy(wavelengths, spectra),
            **{
                name: quantities.mismatch(wavelengths, spectra, curve)
                for name, curve in quantities.responses(extras.spectral_response).items()
            },
            high_airmass=(frame["airmass"].to_numpy() > HIGHEST_AIRMASS) & self.needs_model(frame),
        )

    def summarise(
        self,
        record: Record,
        outputs: pd.DataFrame,
        counts: Mapping[str, float],
        calibration: Mapping[str, Any],
        extras: Extras,
    ) -> Summary:
        wavelengths, spectra = spectra_in(outputs)
        total = np.nansum(spectra, axis=0)
        summary = Summary({"high_airmass_rows": int(outputs["high_airmass"].sum())})
        if total.any():
            energy = float(quantities.photon_energy(wavelengths, total))
            factors = {
                name: float(quantities.mismatch(wavelengths, total, curve))
                for name, curve in quantities.responses(extras.spectral_response).items()
            }
            summary.figures |= {"average_photon_energy": energy, **factors}
            listed = ", ".join(f"{name.replace('_', ' ')} {value:.3f}" for name, value in factors.items())
            device = "" if extras.spectral_response else " for c-Si"
            summary.sentences.append(
                f"From {wavelengths[0]:g} to {wavelengths[-1]:g} nm: average photon energy {energy:.3f} eV, "
                f"{listed}{device}."
            )
            if wavelengths[0] > 400 or wavelengths[-1] < 1000:
                summary.warnings.append(
                    "These wavelengths are only part of what a PV module uses, so the mismatch factor is partial too."
                )
        else:
            summary.warnings.append(
                "No row has both the sun up and some GHI, so there is no spectrum. Check the time, "
                "its zone and the place."
            )
        if flagged := summary.figures["high_airmass_rows"]:
            rows = "The sun is" if len(outputs) == 1 else f"In {flagged:,} rows, marked high_airmass, the sun is"
            summary.warnings.append(
                f"{rows} at an air mass above {HIGHEST_AIRMASS}, where modelled spectra are unreliable."
            )
        return summary

    def stamps(self, record: Record) -> pd.DatetimeIndex:
        return super().stamps(record) + record.step * (0.5 if record.instant else 0)

    def figures(self, winner: str, held_out: Mapping[str, HeldOut]) -> dict[str, Figure]:
        from irradia.tasks.spectrum import plots

        return plots.report_figures(held_out)

    def overview(self, outputs: pd.DataFrame) -> Figure:
        from irradia.tasks.spectrum import plots

        return plots.overview(outputs)

    def example(self) -> tuple[Record, str]:
        return simulated_spectra(), (
            "These spectra are simulated, with SPECTRL2 on the Greensboro TMY3 weather that pvlib installs. "
            "This shows the workflow, not the accuracy."
        )
