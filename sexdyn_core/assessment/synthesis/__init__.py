"""Reads Stock Synthesis 3.30 files, as its user manual describes them: a data file alone, or a model whole."""
