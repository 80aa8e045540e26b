"""Uniform Meaning Representation."""
