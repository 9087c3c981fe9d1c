"""What a page may show, read from the database. Nothing here is worded yet."""
