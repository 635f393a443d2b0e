"""Plan -> C source -> loaded Kernel."""
