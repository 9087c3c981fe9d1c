"""The charts, as images inside a page."""
