"""No spoiled record gives a confident wrong total, beyond the limit of detection that docs/trust.md states."""

import functools
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import irradia
from irradia import IrradiaError
from irradia.extension.catalogue import installed
from irradia.modelling.estimation import predict_whole
from irradia.modelling.predictor import Predictor
from irradia.quality.diagnosis import diagnose
from irradia.quality.findings import any_stops
from spoiling import codes, days, during, site_model, station
from support import greensboro, needs_data

# The error of the total of DNI, in percent, that may pass unnoticed.
LIMIT_WITH_SITE_MODEL = 20
LIMIT_WITH_READY_MODEL = 45


def scaled(factor, first, count):
    def spoil(record, table):
        return table.assign(ghi=table["ghi"].mask(during(record, first, count), factor * table["ghi"]))

    return spoil


def stuck(value, first, count):
    return lambda record, table: table.assign(ghi=table["ghi"].mask(during(record, first, count), value))


def offset(watts):
    return lambda record, table: table.assign(ghi=table["ghi"] + watts)


def shifted(minutes):
    return lambda record, table: table.shift(minutes, freq="min")


def swapped(first, second):
    return lambda record, table: table.rename(columns={first: second, second: first})


def spoiler(function, *arguments):
    """Drawn as the function and its arguments, so that a failing example can be read."""
    return st.tuples(st.just(function), *arguments)


SPAN = (st.integers(0, 330), st.integers(1, 120))
FACTOR = st.floats(0.4, 1.6)
SPOILERS = st.one_of(
    spoiler(scaled, FACTOR, st.just(0), st.just(366)),
    spoiler(scaled, FACTOR, *SPAN),
    spoiler(stuck, st.sampled_from([0.0, 1.5, 87.0, 412.0, 1000.0]), *SPAN),
    spoiler(offset, st.floats(-60, 60)),
    spoiler(shifted, st.sampled_from([-720, -180, -60, -30, 30, 60, 120, 300, 30 * 1440, 182 * 1440])),
    spoiler(swapped, st.just("ghi"), st.sampled_from(["dni", "dhi"])),
)


@functools.cache
def sound(name):
    """A year; a site model, of another year if there is one; and what that and a ready model make of the year."""
    record = greensboro() if name == "greensboro" else station(name)
    year = record if name == "greensboro" else days(record, 365, 365)
    models = {"site": site_model(days(record, 0, 365)), "ready": Predictor.from_catalogue(installed(), "dirint")}
    return year, models, {kind: total(model, year, year.table) for kind, model in models.items()}


def total(model, record, table):
    """The summary of a prediction from this table's GHI, read as a file would be; and the codes of its warnings."""
    site = record.place
    with warnings.catch_warnings(record=True) as of_reading:
        warnings.simplefilter("always", irradia.IrradiaWarning)
        read = irradia.read(
            table[["ghi"]], lat=site.latitude, lon=site.longitude, altitude=site.altitude, label="start"
        )
    summary = predict_whole(model, read)[1]
    told = [each.message.message for each in of_reading if isinstance(each.message, irradia.IrradiaWarning)]
    return summary.figures, set(codes([*told, *summary.warnings]))


@pytest.mark.parametrize("name", ["greensboro", pytest.param("golden_us", marks=needs_data)])
@settings(max_examples=30)
@given(spoilers=st.lists(SPOILERS, min_size=1, max_size=2), kind=st.sampled_from(["site", "ready"]))
def test_a_total_from_spoiled_ghi_is_right_or_doubted(name, spoilers, kind):
    year, models, results = sound(name)
    table = year.table
    for function, *arguments in spoilers:
        table = function(*arguments)(year, table)
    try:
        figures, told = total(models[kind], year, table)
    except IrradiaError:
        return
    true_figures, told_anyway = results[kind]
    if told <= told_anyway and figures["p50"] is not None:
        error = 100 * abs(figures["p50"] / true_figures["p50"] - 1)
        limit = LIMIT_WITH_SITE_MODEL if kind == "site" else LIMIT_WITH_READY_MODEL
        assert error <= max(3 * figures["model_uncertainty_percent"], limit)


@settings(max_examples=15)
@given(
    order=st.permutations(["ghi", "dni", "dhi"]),
    column=st.sampled_from(["ghi", "dni", "dhi"]),
    factor=st.just(1.0) | FACTOR,
    first_day=st.integers(0, 270),
)
def test_a_model_fitted_on_spoiled_components_is_right_or_doubted(order, column, factor, first_day):
    year = greensboro()
    season = days(year, first_day, 90)
    season.table[["ghi", "dni", "dhi"]] = season.table[order].to_numpy()
    season.table[column] *= factor
    findings = diagnose(season).findings
    if any_stops(findings):
        return
    summary = predict_whole(site_model(season), year)[1]
    error = 100 * abs(summary.figures["p50"] / (np.sum(year.column("dni")) / 1000) - 1)
    assert summary.warnings or error <= 3 * summary.figures["model_uncertainty_percent"]
    assert not findings or "fitted-on-doubtful-data" in codes(summary.warnings)
