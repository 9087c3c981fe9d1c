"""Reading, stage 1. What a user gave, described as a hub is: its models, and what its files' names imply."""
