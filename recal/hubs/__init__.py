"""Getting and reading hub files: each layout becomes the same two tidy tables."""
