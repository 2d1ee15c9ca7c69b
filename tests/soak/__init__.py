"""Seeded searches at the sizes and magnitudes where proofs go wrong. The suite runs a few."""
