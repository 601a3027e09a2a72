"""Mappings: files that say how tables are read, and the inspection that writes them."""
