"""One run: what is left to do, recording it, its progress, and submitting it to a cluster."""
