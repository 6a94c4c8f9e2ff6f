"""`python -m antighost`."""

from antighost.cli import main

main()
