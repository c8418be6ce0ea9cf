"""Bending of the hull girder: wave peaks, whipping, their total, and fatigue."""

from diffsea.whipping.asymmetry import log_wave_exceedance, wave_exceedance
from diffsea.whipping.fatigue import SNCurve, fatigue_rate, log_fatigue_rate
from diffsea.whipping.fit import Fit, fit_peaks
from diffsea.whipping.mode import GirderMode, first_mode
from diffsea.whipping.peaks import (
    impact_probability,
    log_peak_exceedance,
    log_peak_pdf,
    mixed_exceedance,
    peak_exceedance,
    peak_pdf,
    pitch_only_motion,
)
from diffsea.whipping.pulse import (
    first_peak,
    forebody,
    hull_beam,
    predict_coefficients,
)
from diffsea.whipping.scatter import predict_slams
from diffsea.whipping.total_moment import Slams, largest_total, log_total_rate, total_rate

__all__ = [
    "GirderMode",
    "Fit",
    "SNCurve",
    "Slams",
    "fatigue_rate",
    "first_mode",
    "first_peak",
    "fit_peaks",
    "forebody",
    "hull_beam",
    "impact_probability",
    "largest_total",
    "log_fatigue_rate",
    "log_peak_pdf",
    "log_peak_exceedance",
    "log_total_rate",
    "log_wave_exceedance",
    "mixed_exceedance",
    "peak_pdf",
    "peak_exceedance",
    "pitch_only_motion",
    "predict_coefficients",
    "predict_slams",
    "total_rate",
    "wave_exceedance",
]
