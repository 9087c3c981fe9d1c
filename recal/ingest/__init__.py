"""Take a snapshot of a hub into the database: read what has changed, check it against what is stored, and save it."""
