"""Plots of the spectrum task."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from irradia.plotting import MEASURED, MODEL_COLOURS, new_figure
from irradia.tasks.base import HeldOut
from irradia.tasks.spectrum.quantities import spectra_in
from irradia.tasks.spectrum.scores import Measured

_X, _Y = "Wavelength (nm)", "W/m2/nm"


def report_figures(held_out: Mapping[str, HeldOut]) -> dict[str, Figure]:
    first = next(iter(held_out.values()))
    measured = Measured.of(first.truth)
    predicted = {name: spectra_in(rows.predicted)[1] for name, rows in held_out.items()}
    centroids, (ax,) = new_figure()
    for n, centroid in enumerate(measured.centroids):
        ax.plot(
            measured.wavelengths,
            1000 * centroid,
            color=MODEL_COLOURS[n],
            label=f"cluster {n + 1}: {np.mean(measured.cluster == n):.0%} of spectra",
        )
    ax.set(xlabel=_X, ylabel="Share of the integral, per µm")
    ax.legend(frameon=False)

    samples, axes = new_figure(4, height=3, share_y=True)
    by_brightness = np.argsort(measured.spectra.sum(axis=1))
    for ax, row in zip(
        axes, by_brightness[(np.array([0.1, 0.4, 0.7, 0.95]) * len(by_brightness)).astype(int)], strict=True
    ):
        ax.plot(measured.wavelengths, measured.spectra[row], color=MEASURED, linewidth=1.8, label="measured")
        for colour, (name, values) in zip(MODEL_COLOURS, predicted.items(), strict=False):
            ax.plot(measured.wavelengths, values[row], color=colour, linewidth=1.1, label=name)
        ax.set(title=f"{first.truth.index[row]:%Y-%m-%d %H:%M}", xlabel=_X)
    axes[0].set(ylabel=_Y, ylim=(0, None))
    axes[0].legend(frameon=False, fontsize=8)

    errors, (ax,) = new_figure()
    bands = {band: c for band, c in measured.bands().items() if measured.spectra[:, c].mean() > 0}
    width = 0.8 / len(predicted)
    for n, (name, values) in enumerate(predicted.items()):
        rmae = [
            100 * np.abs(values - measured.spectra)[:, c].mean() / measured.spectra[:, c].mean() for c in bands.values()
        ]
        ax.bar(np.arange(len(bands)) + (n + 0.5) * width - 0.4, rmae, width, color=MODEL_COLOURS[n], label=name)
    ax.set_xticks(range(len(bands)), bands, fontsize=8, rotation=45 if len(bands) > 10 else 0)
    ax.set(xlabel="Band (nm)", ylabel="rMAE (%)")
    ax.legend(frameon=False)
    return {
        "Centroids of the measured shapes": centroids,
        "Measured and predicted spectra, from dull to bright": samples,
        "Error by band": errors,
    }


def overview(outputs: pd.DataFrame) -> Figure:
    wavelengths, spectra = spectra_in(outputs)
    figure, (ax,) = new_figure()
    mean = pd.DataFrame(spectra).mean().to_numpy()
    ax.fill_between(wavelengths, mean, color=MODEL_COLOURS[0], alpha=0.15)
    ax.plot(wavelengths, mean, color=MODEL_COLOURS[0])
    ax.set(xlabel=_X, ylabel=f"Modelled irradiance ({_Y})", ylim=(0, None))
    return figure
