"""One module per subcommand: its options and its output. Each imports what is slow when it runs."""
