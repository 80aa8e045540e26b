"""CAMR text, as the LDC's releases have it."""
