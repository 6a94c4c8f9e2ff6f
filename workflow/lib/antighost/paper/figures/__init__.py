"""One module for each figure of the paper, and of our extensions to it."""
