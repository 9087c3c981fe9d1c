"""Fit the scorecaster's prior, and write recal/methods/pid/prior.csv."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np

from benchmarks import common, records
from recal.control.arrays import Floats
from recal.methods.panel import FITTED_LEVELS, Job
from recal.methods.pid import prior, scorecaster
from recal.settings import PidSettings

USABLE_FROM = date(2023, 7, 1)
PENALTY = 25.0
KEPT = 0.5  # of the fit: a later hub has only some of these hubs' faults, and a sound base has none
# The hub's main truth file was revised until November 2023, so this takes its copy of June.
FLU_2022 = replace(
    records.FLU_2022, observations="other-hubs/flusight-2022/data-truth/truth-Incident Hospitalizations-2023-06-23.csv"
)
HEAD = f"""\
# The scorecaster's prior: spreads of error per unit of each feature, at five levels. `make prior` writes it.
# Fitted to the ensembles of the US COVID-19 Forecast Hub (deaths and cases) and of FluSight 2022-23, all CC-BY-4.0.
{prior.DATE_LINE}{USABLE_FROM}
weeks_ahead,feature,{",".join(map(str, FITTED_LEVELS))}
"""


def main() -> None:
    prior.FILE.write_text(fitted_table(common.options(__doc__).data), encoding="utf-8")
    print(f"Wrote {prior.FILE}")


def fitted_table(data: Path) -> str:
    readings = (records.load(reading, data, USABLE_FROM) for reading in (records.LEGACY, FLU_2022))
    jobs = [job for reading in readings for loaded in reading for job in loaded.jobs]
    lines = []
    for ahead in sorted({job.panel.weeks_ahead(0) for job in jobs}):
        same = [job for job in jobs if job.panel.weeks_ahead(0) == ahead]
        x, scores = (np.concatenate(parts)[None] for parts in zip(*map(_rows, same), strict=True))
        names, nothing = same[0].panel.coefficient_names, np.zeros(same[0].guess.shape)
        x[..., ["other" in name for name in names]] = 0  # what another target says differs from hub to hub
        penalty = PENALTY * scorecaster.penalty_weights(same[0].panel, crowd=1.0)
        fitted = KEPT * scorecaster.fit(x, scores, nothing, penalty, nothing)
        for name, row in zip(names, fitted.T.round(3) + 0.0, strict=True):
            lines += [f"{ahead},{name},{','.join(f'{value:g}' for value in row)}\n"] if row.any() else []
    return HEAD + "".join(lines)


def _rows(job: Job[PidSettings]) -> tuple[Floats, Floats]:
    """Return every forecast's features, scaled as the prior is in use, and the scores that the history model leaves.

    The members' shift is left in: most users' hubs have none.
    """
    x, alone = scorecaster.design(job).x, replace(job, members=None)
    *_, (last, outcomes) = job.panel.outcomes()
    scores, (share, _) = scorecaster.left_to_fit(alone, scorecaster.design(alone), outcomes)
    return (1 - share) * x[:last].reshape(-1, x.shape[-1]), scores.reshape(-1, len(FITTED_LEVELS))


if __name__ == "__main__":
    main()
