"""The `klik` command. Its Python modules are private: the command line is the interface."""
