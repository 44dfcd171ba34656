"""Converts records to UNIMARC, as the `unimarc` mapping tables say."""

from rules.unimarc.conversion import Agency, Conversion, to_unimarc

__all__ = ["Agency", "Conversion", "to_unimarc"]
