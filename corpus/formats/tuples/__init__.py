"""The CAMRP shared task's tuples."""
