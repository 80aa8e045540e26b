"""Find graphs by a piece of CAMR text with wildcards."""
