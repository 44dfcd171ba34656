"""Users, their roles, their logins and their tokens."""
