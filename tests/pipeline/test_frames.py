from pathlib import Path

import pandas as pd
import pytest

from recal import RecalError, recalibrate
from support import frames, issued


def test_it_matches_the_pipeline_and_leaves_no_trace(recal, hub):
    forecasts, observations = frames()
    result = recalibrate(forecasts, observations)
    assert list(Path().iterdir()) == [hub]
    assert forecasts.equals(frames()[0])
    assert list(result) == [*forecasts, "base_value"]
    recal("run", "--hub", hub)
    assert (
        result.value.tolist() == issued().sort_values(["reference_date", "location", "horizon", "level"]).value.tolist()
    )


def test_loose_types_and_several_models():
    forecasts, observations = frames()
    loose = forecasts.astype({"reference_date": str, "location": int, "output_type_id": object})
    loose = pd.concat([loose, loose[:1].assign(output_type="pmf", output_type_id="stable")])
    both = pd.concat([loose.assign(model_id="a"), loose.assign(model_id="b", value=loose.value * 2)])
    result = recalibrate(both, observations.assign(as_of=observations.as_of.dt.date))
    assert result[result.model_id == "a"].value.tolist() == recalibrate(forecasts, observations).value.tolist()
    assert len(result) == 2 * len(forecasts)


def test_bad_input_names_the_row_or_the_column():
    forecasts, observations = frames(2)
    with pytest.raises(RecalError, match="no column observation"):
        recalibrate(forecasts, observations.drop(columns="observation"))
    forecasts.loc[4, "value"] = float("inf")
    with pytest.raises(RecalError, match="forecasts, row 5: value"):
        recalibrate(forecasts, observations)
