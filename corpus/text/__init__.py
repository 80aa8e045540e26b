"""Bytes, lines and strings. It knows no format."""
