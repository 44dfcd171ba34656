"""Records from and to other systems: uploads, imports, exports and copy cataloguing."""
