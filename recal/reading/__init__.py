"""From files to two tidy tables, whatever their encoding, spelling and columns."""
