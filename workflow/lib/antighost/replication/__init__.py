"""What the Snakemake workflow needs beside the experiments: its config, claims, check and report."""
