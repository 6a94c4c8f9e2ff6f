"""antighost beside other programs: peers, benchmarks and trials."""
