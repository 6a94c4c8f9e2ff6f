"""Other people's packages, run on our Measurement Sets and compared with our own results."""
