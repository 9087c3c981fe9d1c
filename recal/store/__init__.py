"""The DuckDB file: opening and replacing it safely, and putting hub data and results into it."""
