"""The Fit workspace: a wizard that sets a strap's tension, readable from a metre away."""
