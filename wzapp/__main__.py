"""`python -m wzapp` is the `wzsim` command."""

from wzapp.cli import main

main()
