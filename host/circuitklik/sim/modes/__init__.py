"""The ways to run the simulator: a demo, files, live ports and the line protocol."""
