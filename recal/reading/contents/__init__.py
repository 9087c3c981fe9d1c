"""Reading, beside stage 3, for a user's own observations: decide from a table's contents how it is to be read."""
