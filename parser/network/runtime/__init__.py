"""Devices, memory and batches: where the network runs."""
