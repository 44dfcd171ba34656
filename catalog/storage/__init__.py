"""Turns records into database rows and back. Only actions write through this package."""
