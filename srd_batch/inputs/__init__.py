"""Any file or table → checked columns: formats, encodings, numbers, headers and fills."""
