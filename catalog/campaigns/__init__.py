"""Campaigns: a list of records, shared out among people who work through it."""
