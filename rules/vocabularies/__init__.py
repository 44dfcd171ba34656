"""Records and rules in the terms of other standards: Dublin Core, SKOS and Avram."""
