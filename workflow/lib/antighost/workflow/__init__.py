"""What every rule needs: the config, a job and its code, and starting Snakemake."""
