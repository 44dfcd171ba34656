"""Reading the catalogue: record pages, links, history, merge pages and the format reference."""
