"""Making and changing records: blank ones, copies, merges, batch operations, conflicts."""
