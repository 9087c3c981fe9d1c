"""The sentences, a file for each thing that a page or a run's summary says."""
