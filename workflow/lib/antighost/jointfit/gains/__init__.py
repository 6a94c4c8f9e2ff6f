"""One module for each kind of gain. Nothing outside this package asks which kind it has."""
