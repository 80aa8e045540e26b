"""A model on disk: older formats, the lock on its folder, and what is shared of it."""
