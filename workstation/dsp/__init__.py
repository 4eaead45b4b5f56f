"""Pure array functions that plugins share.

They say `import scipy`, which loads a subpackage at its first use. Loading them all takes a second,
and the window imports this package as it opens.
"""
