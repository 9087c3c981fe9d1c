"""Train the history model's editions: `make train`. See docs/history-model.md."""
