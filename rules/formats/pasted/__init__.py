"""Undoes what web pages, mail and other MARC tools do to line text."""
