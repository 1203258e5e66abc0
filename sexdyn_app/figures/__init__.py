"""Figures as plain dictionaries, drawn from a Result alone. One module an analysis."""
