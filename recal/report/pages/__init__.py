"""A file for each page, and the cards and maps that several of them show."""
