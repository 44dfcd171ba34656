"""What the write path reads before it stores a record. Nothing here writes."""
