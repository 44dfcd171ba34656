"""How each language writes dates; Django supplies its other formats."""
