"""The Regions workspace: which place on the body shows breathing best."""
