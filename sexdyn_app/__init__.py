"""The dashboard and the command line. Nothing in this package is public Python API."""
