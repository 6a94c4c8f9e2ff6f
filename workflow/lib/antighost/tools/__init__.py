"""What users run on their own observations, each tool with its pictures."""
