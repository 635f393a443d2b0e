"""Kernel -> Result: sampling, work units, workers and run files."""
