"""Runs plugins over recordings and streams, and compares what they find."""
