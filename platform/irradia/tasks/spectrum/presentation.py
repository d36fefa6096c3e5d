"""How the spectrum task appears to its users."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING

import pandas as pd

from irradia.messages import Remedy
from irradia.record import Record
from irradia.tasks.base import HeldOut
from irradia.tasks.parts import Presentation
from irradia.tasks.spectrum import quantities
from irradia.tasks.spectrum.physics import LOWEST_SUN
from irradia.tasks.spectrum.simulation import simulated_spectra
from irradia.tasks.stamps import Instants
from irradia_schemas.columns import wavelength_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class SpectrumPresentation(Presentation):
    estimates = "the spectrum of the sunlight on a horizontal surface, from global irradiance (GHI) and the weather"
    needs = "a GHI column"
    measures = f"spectra with the sun above {LOWEST_SUN} degrees"
    without_measurements = (Remedy("They need a column for each wavelength, named in nm."),)
    shown = ("ghi",)
    leading = ("ghi",)
    typed_inputs = ("ghi", "temp_air", "relative_humidity", "wind_speed")
    stamps = Instants()
    headline: Mapping[str, tuple[str, str, str]] = {
        "average_photon_energy": ("{:.3f}", "eV", "average photon energy; higher is bluer"),
        "mismatch": ("{:.3f}", "", "a silicon module's current in this light, over that in the standard spectrum"),
    }
    terms: Mapping[str, str] = {
        "shape_rmae": "The rmae once every spectrum is divided by its integral: the error of the shape alone.",
        "ks_pass_05": "The percent of shapes that pass for the measured one, in a Kolmogorov-Smirnov test at 5%.",
        "ks_pass_01": "The same test at 1%.",
        "ks_pass_05_one_cluster": "What the mean shape of the other days scores in that test, with no model at all.",
        "cluster": "A group of measured spectra with a like shape, numbered from the reddest to the bluest.",
        "photon_energy_eV": "The average energy of a photon. Higher is bluer.",
        "kt": "Clearness index: GHI over what reaches the top of the atmosphere.",
        "rmbe": "The bias in percent of the mean measurement.",
        "rmsd": "The root mean square of each wavelength's relative error, in percent.",
        "correlation": "Between estimated and measured values, over all spectra and wavelengths.",
        "level_rrmse": "The rrmse of the spectrum's integral.",
        "cluster_correct": "The percent of spectra whose estimated shape is nearest to the right cluster.",
    }

    def target_name(self, target: str, measured: Collection[str]) -> str | None:
        band = [wavelength for name in measured if (wavelength := wavelength_of(name))]
        return f"the spectrum from {min(band):,.0f} to {max(band):,.0f} nm"

    def legend(self, outputs: pd.DataFrame) -> dict[str, str]:
        wavelengths = quantities.spectra_in(outputs.iloc[:0])[0]
        return {"spectrum": f"W/m2/nm from {wavelengths[0]:g} to {wavelengths[-1]:g} nm"}

    def figures(self, winner: str, held_out: Mapping[str, HeldOut]) -> dict[str, Figure]:
        from irradia.tasks.spectrum import plots

        return plots.report_figures(held_out)

    def overview(self, made: Record) -> Figure:
        from irradia.tasks.spectrum import plots

        return plots.overview(made.table)

    def example(self) -> tuple[Record, str]:
        return simulated_spectra(), (
            "These spectra are simulated, with SPECTRL2 on the Greensboro TMY3 weather that pvlib installs. "
            "This shows the workflow, not the accuracy."
        )
