"""Drafts, review, discussion, record templates and the home page."""
