"""PENMAN, with alignments."""
