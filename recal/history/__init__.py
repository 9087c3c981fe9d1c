"""The history model: from a series' past alone, quantiles for the next 20 weeks. See docs/history-model.md.

`inputs` turns a past into numbers, `network` turns those into a distribution, and `editions` holds the weights.
Training (the folder `training/`) calls the same `inputs` and `network`.
"""
