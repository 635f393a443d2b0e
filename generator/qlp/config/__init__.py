"""TOML and expressions -> Problem."""
