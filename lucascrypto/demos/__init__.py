"""The lessons behind `lucascrypto demo`. Not a Python API.

A lesson holds words and layout. Every number in it comes from the library's own code.
"""

__all__: list[str] = []
