"""Commands that rebuild the fitted parts of the product. They are not installed with it."""
