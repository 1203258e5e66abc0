"""Stocks and samples whose truth is known, and one trial of a method on each.

The simulators share no formula with the models that they try. The tests run a few trials, and the benchmarks many.
"""
