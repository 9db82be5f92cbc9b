"""Simulates a solution under field conditions.

`forecast` and `simulate` are imported on first use, so that the result classes can be imported without numba.
"""

from typing import TYPE_CHECKING

from stcvrp.planning.forecast.forecast_result import Forecast, TruckForecast

if TYPE_CHECKING:
    from stcvrp.planning.forecast.forecasting import forecast, simulate

__all__ = ["Forecast", "TruckForecast", "forecast", "simulate"]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

        from stcvrp.planning.forecast import forecasting

        return getattr(forecasting, name)
