"""Reading, stage 4. From typed rows, in the view `staged`, to tidy forecasts and observations."""
