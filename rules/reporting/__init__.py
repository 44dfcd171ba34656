"""Findings, and their messages in English and French."""
