"""The background check, the dashboard, duplicates, batch changes and link repair."""
