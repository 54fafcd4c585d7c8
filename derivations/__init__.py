"""The mathematics behind `suprema`, and the means to check a formula of your own.

An `Entry` states a formula in sympy and lists its checks. `verify` runs them.
"""

import lazy_loader

# The stub beside this file lists the public names. A claim that needs no sympy then loads none.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
