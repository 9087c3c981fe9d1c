"""`python -m recal.flows`, the same as the `recal` command."""

from recal.flows.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
