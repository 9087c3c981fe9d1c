"""`recal export`: the recalibrated forecasts as a hubverse model."""

from recal.export.hub import export_model

__all__ = ["export_model"]
