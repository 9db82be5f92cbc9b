"""The benchmark's figures: maps, timelines, separation plots, convergence plots and performance profiles.

A function that takes `ax` draws on those axes, or on a new pyplot figure if it is None, and returns the axes.
"""
