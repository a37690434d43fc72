"""Simulated annealing over the machines' setup states."""
