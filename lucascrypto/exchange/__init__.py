"""Diffie-Hellman on traces: XTR, Gong-Harn and LUCDIF, all three with one shape."""

from lucascrypto.exchange import gh, lucdif, xtr

__all__ = ["gh", "lucdif", "xtr"]
