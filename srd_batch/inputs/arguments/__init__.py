"""What the user has said of a source, parsed and checked before any file is opened."""
