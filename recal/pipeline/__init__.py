"""The weekly steps, written once: for the Prefect flow, for --no-prefect and for DataFrames."""
