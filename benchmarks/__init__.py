"""The commands that measure recal and write the figures in docs/."""
