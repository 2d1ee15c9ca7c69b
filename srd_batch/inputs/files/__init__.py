"""From a path to bytes and text. `formats` turns those into a `Sheet`."""
