"""Figures and pages, from the database's public views alone."""
