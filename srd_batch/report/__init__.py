"""The HTML report: queries → one view per tree and norm → one self-contained page."""
