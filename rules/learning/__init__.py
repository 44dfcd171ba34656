"""Learns the habits of real records, and writes them as a rule table."""
