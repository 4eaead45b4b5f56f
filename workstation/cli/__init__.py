"""The `breath` command; one module a subcommand."""
