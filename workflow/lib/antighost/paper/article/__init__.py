"""The replication as a PDF: the values that its text quotes, and its typesetting."""
