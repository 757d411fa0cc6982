"""`python -m routebound` is the `routebound` command."""

from routebound.cli.main import main

if __name__ == "__main__":
    main()
