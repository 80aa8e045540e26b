"""Other segmenters' output: tagged words and saved lists."""
