"""Scores for aligned graphs."""
