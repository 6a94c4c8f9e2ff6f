# The same dependencies for conda. After creating it, run `pip install --no-deps .` in the checkout.
# This environment is not tested: the lock file beside it is.
name: antighost
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python >=3.11
  - astropy-base >=7
  - ducc0 >=0.38
  - jinja2 >=3.1
  - matplotlib-base >=3.9
  - numba >=0.61
  - numpy >=2
  - pandas >=2.2
  - pillow >=10
  - pydantic >=2.9
  - pyerfa >=2
  - pyproj >=3.6
  - python-casacore >=3.6
  - pyyaml >=6
  - rich >=13
  - scipy >=1.15
  - snakemake-executor-plugin-slurm >=2.8
  - snakemake-minimal >=9.27,<10
  - threadpoolctl >=3.5
  - typer >=0.15
  - pip
  - pip:
      - lofarantpos >=0.8
