"""Any file to a clean table: formats, encodings, headers, numbers and units."""
