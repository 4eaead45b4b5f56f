"""Figures for print. Functions turn results into `Panel`s, and `drawing.draw` prints those.

Only `drawing`, `axes` and `style` import matplotlib, so the window can use the rest at no cost.
"""
