"""The files inside a ZIP, a tar or a folder. Nothing is ever written to disk under their names."""
