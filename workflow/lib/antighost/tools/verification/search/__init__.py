"""What to fit: the starts, the growth of the sky, the gains, the weights and the shifted sky."""
