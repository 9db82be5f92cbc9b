"""Simulates a solution under field conditions."""

from .forecasting import forecast, simulate
from .result import Forecast, TruckForecast

__all__ = ["Forecast", "TruckForecast", "forecast", "simulate"]
