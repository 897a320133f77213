"""`python -m viscnb`."""

from viscnb.cli import main

if __name__ == "__main__":
    main(prog_name="viscnb")
