"""What users type: its words, and the values that it spells. It knows no model."""
