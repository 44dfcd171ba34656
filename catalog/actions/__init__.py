"""The write path: every change to a record goes through here, one verb a file."""
