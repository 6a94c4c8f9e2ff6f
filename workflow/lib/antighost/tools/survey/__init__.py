"""`verify` on each row of a sample sheet, with the verdicts merged into one table and one page."""
