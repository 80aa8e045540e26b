"""MRP (Oepen et al. 2019)."""
