"""Findings and the causes of errors, with their messages in English and French."""
