"""What all key types share. `Key`, `PublicKey` and `PrivateKey` are for isinstance and typing."""

from lucascrypto.keys._key import Key, PrivateKey, PublicKey

__all__ = ["Key", "PrivateKey", "PublicKey"]
