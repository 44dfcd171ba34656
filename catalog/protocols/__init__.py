"""What programs call: the JSON API, SRU, OAI-PMH and SKOS."""
