"""Reading, stage 4. From typed rows, in the table `staged`, to tidy forecasts and observations."""
