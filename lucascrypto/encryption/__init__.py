"""LUC encryption and signatures, LUC-IES, and encrypted files for any type of key."""

from lucascrypto.encryption import files, luc, lucies

__all__ = ["files", "luc", "lucies"]
