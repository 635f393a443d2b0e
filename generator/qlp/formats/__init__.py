"""Reading and writing pairs and matrices, and plots."""
