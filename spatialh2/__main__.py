"""Lets `python -m spatialh2` run the command line."""

from spatialh2.cli import main

if __name__ == "__main__":
    main()
