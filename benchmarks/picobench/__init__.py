"""The benchmark: docs/performance.md has its figures and its method."""
