"""The file formats. Each reads to, and is written from, the content of a JSON file."""
