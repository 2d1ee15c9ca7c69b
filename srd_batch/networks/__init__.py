"""Trees and networks: built from checked columns, generated, and written."""
