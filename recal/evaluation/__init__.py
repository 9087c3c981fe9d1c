"""How accurate and how well calibrated the stored forecasts were."""
