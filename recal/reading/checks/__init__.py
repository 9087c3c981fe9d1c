"""Reading, stage 5. Once they are stored: are the values possible? `rounds.sense` asks if they make sense."""
