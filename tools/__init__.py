"""What the Makefile runs to keep the manual, its pictures and the shipped examples in step with the code."""
