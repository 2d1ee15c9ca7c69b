"""Findings as sentences and tables. The terminal, the page and a notebook only lay these out."""
