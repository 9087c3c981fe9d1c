"""What a hub is: its description, its models and its files. Also the simulated hub."""
