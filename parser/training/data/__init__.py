"""Find the files of a run, split them, and derive their actions."""
