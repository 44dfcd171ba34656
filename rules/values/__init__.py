"""Single values, with no need of the tables: places, filing and check characters."""
