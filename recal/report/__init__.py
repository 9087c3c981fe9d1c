"""The reports. Each folder uses only those above it.

- `facts`: what a page may show of a round, read from the database, with small counts hidden.
- `statements`: every sentence about the data, a file for each thing that is said.
- `drawing`: the charts.
- `pages`: a file for each page, named as its template in `templates` is.
- `site`: which pages the database implies, and keeping the reports' folder to exactly those.
"""
