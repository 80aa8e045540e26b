"""Graphs and states as integers."""
