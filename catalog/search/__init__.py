"""Selections of records, their results and facets, and the alphabetical index."""
