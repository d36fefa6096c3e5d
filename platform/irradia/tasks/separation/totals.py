"""DNI totals, with P50 and P90."""

import numpy as np

from irradia.record import HOUR, Record
from irradia.tasks.base import Summary
from irradia.tasks.separation.uncertainty import Z_80, combined
from irradia.tasks.totals import annual_totals, mean_year, monthly_totals

_FEWEST_YEARS = 3


def summarise(record: Record, dni: np.ndarray, model: float | None, sensor: float | None) -> Summary:
    """Every term is the half-width of an 80% interval in percent, so P90 is P50 less their combination."""
    monthly = monthly_totals(record, dni * (record.step / HOUR / 1000))
    annual = annual_totals(monthly)
    years = annual["total"].dropna()
    year_to_year = float(100 * Z_80 * years.std() / years.mean()) if len(years) >= _FEWEST_YEARS else None
    terms = {"model": model, "sensor": sensor, "year-to-year": year_to_year}
    p50 = mean_year(monthly)
    p90 = None if p50 is None or model is None else p50 * (1 - combined(terms) / 100)
    absent = {
        "model": "unknown for this model",
        "sensor": "not given (--sensor-uncertainty)",
        "year-to-year": f"unknown with under {_FEWEST_YEARS} whole years",
    }
    stated = [f"{name} {absent[name] if value is None else f'±{value:.1f}%'}" for name, value in terms.items()]
    sentences = [f"Uncertainty of a year's DNI, as 80% intervals: {'; '.join(stated)}."]
    if p50 is None:
        sentences.append("No P50 or P90: they need each calendar month covered to 80% in some year.")
    else:
        lacking = " and ".join(name for name, value in terms.items() if value is None)
        caveat = f" (without the {lacking} uncertainty)" if lacking else ""
        sentences.append(f"Annual DNI: P50 {p50:,.0f} kWh/m2" + (f", P90 {p90:,.0f} kWh/m2{caveat}." if p90 else "."))
    figures = {
        "totals_unit": "kWh/m2",
        "p50": p50,
        "p90": p90,
        "model_uncertainty_percent": model,
        "sensor_uncertainty_percent": sensor,
        "year_to_year_percent": year_to_year,
    }
    return Summary(figures, {"monthly": monthly, "annual": annual}, sentences)
