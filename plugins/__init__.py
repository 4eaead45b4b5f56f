"""The built-in algorithms. They register through the same entry points as anyone's."""
