"""What every other package stands on: the write lock, permissions, errors, the tables in force."""
