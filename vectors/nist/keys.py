"""Keys and signatures. OpenSSL checks every key, and makes every signature for which it has the scheme."""

import hashlib
import math
import pathlib
import subprocess
import tempfile

from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import rsa

from . import primes

SHAKE_SIZES = {"shake-128": 32, "shake-256": 64}
# The numbers of ISO/IEC 10118, for the hashes with which OpenSSL makes no X9.31 signature.
X931_IDS = {"sha224": 0x38, "sha512-224": 0x39, "sha512-256": 0x3A}


def digest(name, data, size=None):
    state = hashlib.new(name.replace("-", "_"), data)
    return state.digest(size or SHAKE_SIZES[name]) if name in SHAKE_SIZES else state.digest()


class Key:
    def __init__(self, e, p, q):
        self.e, self.p, self.q, self.n, self.d = e, p, q, p * q, pow(e, -1, math.lcm(p - 1, q - 1))
        self.size = (self.n.bit_length() + 7) // 8
        self.crt = {"dmp1": self.d % (p - 1), "dmq1": self.d % (q - 1), "iqmp": pow(q, -1, p)}
        key = rsa.RSAPrivateNumbers(p, q, self.d, *self.crt.values(), rsa.RSAPublicNumbers(e, self.n)).private_key()
        form = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        self.pem = key.private_bytes(*form)

    @classmethod
    def random(cls, rng, bits):
        e = rng.getrandbits(rng.randrange(32, 56)) | 1
        return cls(e, *(primes.random_prime(rng, bits // 2, e) for _ in range(2)))

    def openssl(self, action, data, **options):
        flags = [word for name, value in options.items() for word in ("-pkeyopt", f"{name}:{value}")]
        with tempfile.TemporaryDirectory() as folder:
            pathlib.Path(folder, "key").write_bytes(self.pem)
            if action == "-verify":
                data, signature = data
                pathlib.Path(folder, "sig").write_bytes(signature)
                flags += ["-sigfile", "sig"]
            command = ["openssl", "pkeyutl", action, "-inkey", "key", *flags]
            return subprocess.run(command, input=data, cwd=folder, capture_output=True, check=True).stdout

    def block(self, number):
        return number.to_bytes(self.size, "big")

    def root(self, block):
        return self.openssl("-decrypt", block, rsa_padding_mode="none")

    def x931(self, name, message, number=None):
        if name not in X931_IDS:
            return self.openssl("-sign", digest(name, message), digest=name, rsa_padding_mode="x931")
        end = b"\xba" + digest(name, message) + bytes([number or X931_IDS[name], 0xCC])
        root = int.from_bytes(self.root(b"\x6b" + end.rjust(self.size - 1, b"\xbb")), "big")
        return self.block(min(root, self.n - root))

    def pss(self, name, message, salt, mask="mgf1"):
        """By RFC 8017, since OpenSSL takes no salt. It verifies those that have no SHAKE."""
        h = digest(name, bytes(8) + digest(name, message) + salt)
        db = (b"\1" + salt).rjust(self.size - len(h) - 1, b"\0")
        mgf1 = b"".join(digest(name, h + i.to_bytes(4, "big")) for i in range(len(db) // len(h) + 1))
        masked = bytes(a ^ b for a, b in zip(db, mgf1 if mask == "mgf1" else digest(mask, h, len(db))))
        signature = self.root(bytes([masked[0] & 0x7F]) + masked[1:] + h + b"\xbc")
        if mask == "mgf1" and name not in SHAKE_SIZES:
            options = {"digest": name, "rsa_padding_mode": "pss", "rsa_pss_saltlen": len(salt)}
            self.openssl("-verify", (digest(name, message), signature), **options)
        return signature

    def sign(self, padding, name, message, salt=b"", mask="mgf1"):
        if padding == "pkcs1v1.5":
            return self.openssl("-sign", digest(name, message), digest=name)
        return self.x931(name, message) if padding == "ansx9.31" else self.pss(name, message, salt, mask)
