"""The export dialog: samples and rates for other programs."""
