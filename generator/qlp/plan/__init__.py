"""Problem -> Plan: rows, symmetry, ladder and bounds."""
