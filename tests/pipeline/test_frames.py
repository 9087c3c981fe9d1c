import re
from pathlib import Path

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from recal import RecalError, recalibrate
from support import frames, issued


def test_it_matches_the_pipeline_and_leaves_no_trace(recal, hub, up_to_issuing):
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


@pytest.mark.slow
@pytest.mark.parametrize("convert", [pl.from_pandas, pa.Table.from_pandas, lambda rows: rows.set_index("location")])
def test_other_tables_time_zones_and_unused_columns_change_nothing(convert):
    forecasts, observations = frames(5)

    def awkward(rows):
        zoned = {name: rows[name].dt.tz_localize("Europe/Berlin") for name in rows.select_dtypes("datetime")}
        return convert(rows.assign(**zoned, tags=[["a"]] * len(rows), model=rows.location))

    assert recalibrate(awkward(forecasts), awkward(observations)).equals(recalibrate(forecasts, observations))


@pytest.mark.slow
def test_wide_levels_and_the_remedies_are_pythons():
    forecasts, observations = frames(5)
    wide = forecasts.pivot(index=["reference_date", "location", "horizon"], columns="output_type_id", values="value")
    expected = recalibrate(forecasts, observations)
    renamed = observations.rename(columns={"observation": "n"})
    assert recalibrate(wide, renamed, settings={"columns": {"observation": "n"}}).equals(expected)
    with pytest.raises(RecalError, match=re.escape('Try: settings={"columns": {"observation": "n"}}')):
        recalibrate(wide, renamed.assign(cases=renamed.n + 1))
    with pytest.raises(RecalError, match="model_id is blank"):
        recalibrate(forecasts.assign(model_id=forecasts.location.where(forecasts.horizon == 0)), observations)
    with pytest.raises(RecalError, match="Give a pandas or Polars"):
        recalibrate([1], observations)


def test_a_series_with_its_keys_as_index_is_a_table_and_a_bare_column_is_not():
    forecasts, observations = frames(4)
    series = observations.set_index(["target_end_date", "location", "target", "as_of"]).observation
    assert recalibrate(forecasts, series).equals(recalibrate(forecasts, observations))
    with pytest.raises(RecalError, match="observations is a Series"):
        recalibrate(forecasts, pl.Series([1, 2]))
