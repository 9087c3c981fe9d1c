"""The reports' folder is a function of the database: `contents` says what belongs there, and `update` makes it so."""
