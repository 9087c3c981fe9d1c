"""From the tables to arrays and back. Each file is named for what it holds, and none works anything out."""
