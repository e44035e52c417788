"""One module per subcommand, each with EXAMPLE, add_arguments() and run()."""
