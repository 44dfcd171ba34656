"""The SRU service, and the CQL queries that it takes."""
