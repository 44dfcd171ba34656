"""Links between records: what they copy, their reciprocals, and what they may point at."""
