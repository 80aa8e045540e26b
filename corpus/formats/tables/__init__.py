"""CSV and TSV files of sentences."""
