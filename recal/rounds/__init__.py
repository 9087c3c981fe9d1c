"""Work out what each round knew, and what follows from that. These join `store` to the packages that hold the sums."""
