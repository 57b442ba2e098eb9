#!/usr/bin/env python3
"""Writes the .txt files beside this script, and tests/fixtures/vectors, without totient.

Arithmetic comes from Python's integers, primality from SymPy and the definitions, and RSA from
RFC 8017 written out below. The `openssl` program confirms each RSA case, and the OpenSSL (3.2 or
later) in the `cryptography` wheel gives the results of implicit rejection. `nist/` makes the fixtures,
in the layouts of CAVP and ACVP. The output is the same on every run.

    pip install cryptography sympy && python3 vectors/generate.py
"""

import hashlib
import math
import pathlib
import random
import subprocess
import sys
import tempfile

import sympy
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import padding, rsa
from sympy.ntheory.primetest import is_strong_lucas_prp, mr

sys.dont_write_bytecode = True
from nist import acvp, cavp

rng = random.Random(8017)


def block(**fields):
    def text(value):
        return f"{value:x}" if isinstance(value, int) else value.hex() if isinstance(value, bytes) else value

    return "".join(f"{name} = {text(value)}".rstrip() + "\n" for name, value in fields.items())


def operand(bits):
    """Exactly `bits` bits: random, all ones, or two runs."""
    cut = rng.randrange(bits)
    return 1 << bits - 1 | rng.choice([rng.getrandbits(bits), (1 << bits) - 1, (1 << bits) - (1 << cut), 1])


def arithmetic():
    for bits in 1, 63, 64, 65, 128, 449, 512, 1024, 2113, 4200:
        a, b = (rng.choice([-1, 1]) * operand(size) for size in (bits, bits * 3 // 4 + 1))
        shift, quotient = rng.randrange(200), abs(a) // abs(b) * (1 if a * b > 0 else -1)
        yield block(Sum=a + b, A=a, B=b)
        yield block(Product=a * b, A=a, B=b)
        yield block(Square=a * a, A=a)
        yield block(Quotient=quotient, Remainder=a - b * quotient, A=a, B=b)
        yield block(LShift=a << shift, A=a, N=shift)
        yield block(RShift=abs(a) >> shift, A=abs(a), N=shift)
        yield block(GCD=math.gcd(a * 6, b * 15), LCM=math.lcm(a * 6, b * 15), A=a * 6, B=b * 15)
        for m in operand(bits) | 1, operand(bits) * 2:
            e = operand(min(bits, 300))
            yield block(ModExp=pow(a, e, m), A=a, E=e, M=m)
            yield block(ModMul=a * b % m, A=a, B=b, M=m)
            if math.gcd(b, m) == 1:
                yield block(ModInv=pow(b, -1, m), A=b, M=m)
    yield "# Long division's add-back step: just under a multiple of the divisor.\n"
    for bits in 192, 320:
        b = rng.getrandbits(bits) | 1 << bits - 1
        yield block(Quotient=2**64 - 2, Remainder=b - 1, A=b * (2**64 - 1) - 1, B=b)
    yield "# Edges that libraries get wrong.\n"
    for a, e, m in (2, 0, 1), (-3, 3, 10), (3, -1, 7), (0, 0, 5), (3, 5, 2**64):
        yield block(ModExp=pow(a, e, m), A=a, E=e, M=m)
    yield block(GCD=0, LCM=0, A=0, B=0)
    yield block(Exp=(-3) ** 201, A=-3, E=201)


def primality_case(n, bases):
    euler = n % 2 and all(math.gcd(a, n) == 1 and pow(a, n // 2, n) == int(sympy.jacobi_symbol(a, n)) % n for a in bases)
    lucas = n % 2 and is_strong_lucas_prp(n)
    results = {
        "fermat": all(pow(a, n - 1, n) == 1 for a in bases),
        "solovay-strassen": euler,
        "miller-rabin": n % 2 and mr(n, bases),
        "lucas": lucas,
        "bpsw": lucas and mr(n, [2]),
        "auto": sympy.isprime(n),
    }
    passes, fails = (" ".join(name for name in results if bool(results[name]) == wanted) for wanted in (True, False))
    return block(Candidate=n, Bases=",".join(f"{a:x}" for a in bases), Passes=passes, Fails=fails)


def primes():
    first = list(sympy.primerange(44))
    k = next(k for k in range(2**70, 2**71) if all(sympy.isprime(c * k + 1) for c in (6, 12, 18)))
    strong = [2047, 1373653, 25326001, 3215031751, 2152302898747, 3474749660383, 341550071728321]
    strong = list(zip(strong, range(1, 8))) + [
        (3825123056546413051, 11), (318665857834031151167461, 12), (3317044064679887385961981, 13)]
    groups = {
        "Primes": [(n, [2, 3]) for n in (5, 1021, 1031, 2**31 - 1, 2**64 - 59, 2**64 + 13, 2**255 - 19, 2**1279 - 1)],
        "Fermat pseudoprimes, one of them even": [(341, [2]), (341, [3]), (91, [3]), (286, [3])],
        "Carmichael numbers": [(n, [2]) for n in (561, 1105, 1729, 2465, 2821, 6601, 8911, 41041)]
        + [((6 * k + 1) * (12 * k + 1) * (18 * k + 1), first)],
        "Strong pseudoprimes to the first primes, each with one more base that exposes it": [
            (n, first[:count + extra]) for n, count in strong for extra in (0, 2 if count == 7 else 1)
        ] + [(2007193456621, [2, 3, 7, 61, 24251]), (4759123141, [2, 7, 61]), (2**128 + 1, [2]), (2**1277 - 1, [2])],
        "Euler-Jacobi pseudoprimes": [(n, [2]) for n in (1905, 3277, 4033, 4681, 8321, 8481)],
        "Strong Lucas pseudoprimes": [(n, [2]) for n in (5459, 5777, 10877, 16109, 18971, 22499)],
        "Squares, on which a careless search for Lucas parameters never ends": [
            (n * n, [2]) for n in (3, 5, 1093, 3511, 2**89 - 1)],
    }
    for title, cases in groups.items():
        yield f"# {title}.\n"
        yield from (primality_case(n, bases) for n, bases in cases)


def witnesses():
    """In BoringSSL's layout: every base of a prime and of a composite, and some of a large pseudoprime."""
    cases = [(w, b) for w in (7, 25) for b in range(1, w)] + [(3317044064679887385961981, b) for b in (2, 41, 43)]
    for w, b in cases:
        twos = sympy.multiplicity(2, w - 1)
        powers = [pow(b, (w - 1) >> i, w) for i in range(twos, 0, -1)]
        yield block(Result="PossiblyPrime" if powers[0] == 1 or w - 1 in powers else "Composite", W=w, B=b)


HASHES = "sha1 sha224 sha256 sha384 sha512 sha512-224 sha512-256 sha3-224 sha3-256 sha3-384 sha3-512".split()


def digest(name, data):
    return hashlib.new(name.replace("-", "_"), data).digest()


def masked(name, data, seed):
    stream = b"".join(digest(name, seed + i.to_bytes(4, "big")) for i in range(len(data) // 20 + 1))
    return bytes(a ^ b for a, b in zip(data, stream))


def flipped(data, index, bits=1):
    changed = bytearray(data)
    changed[index] ^= bits
    return bytes(changed)


class Key:
    def __init__(self, bits, e, folder):
        p = q = 1
        while (p * q).bit_length() != bits or math.gcd(e, (p - 1) * (q - 1)) != 1:
            p, q = (sympy.nextprime(rng.getrandbits(size)) for size in ((bits + 1) // 2, bits // 2 + 1))
        self.n, self.e, self.d, self.size = p * q, e, pow(e, -1, math.lcm(p - 1, q - 1)), (bits + 7) // 8
        self.block = block(n=self.n, e=e, d=self.d, p=p, q=q)
        numbers = p, q, self.d, self.d % (p - 1), self.d % (q - 1), pow(q, -1, p), rsa.RSAPublicNumbers(e, self.n)
        self.key, self.folder = rsa.RSAPrivateNumbers(*numbers).private_key(), folder
        form = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        (folder / "key").write_bytes(self.key.private_bytes(*form))

    def power(self, data, exponent):
        return pow(int.from_bytes(data, "big"), exponent, self.n).to_bytes(self.size, "big")

    def openssl(self, action, data, options):
        """What `openssl pkeyutl` prints, or None if it refuses."""
        flags = [word for name, value in options.items() for word in ("-pkeyopt", f"{name}:{value}")]
        run = subprocess.run(["openssl", "pkeyutl", *action, "-inkey", "key", *flags], input=data, cwd=self.folder, capture_output=True)
        return None if run.returncode else run.stdout

    def signature_case(self, name, message, signature, valid, mgf=None, salt=None):
        pss = {"rsa_padding_mode": "pss", "rsa_mgf1_md": mgf, "rsa_pss_saltlen": "auto"} if mgf else {}
        (self.folder / "sig").write_bytes(signature)
        accepted = self.openssl(["-verify", "-sigfile", "sig"], digest(name, message), {"digest": name, **pss})
        assert (accepted is not None) == valid
        fields = {"MGFAlg": mgf, "SaltVal": salt} if mgf else {}
        return block(SHAAlg=name, **fields, Msg=message, S=signature, **({} if valid else {"Result": "F"}))

    def pkcs1_signature(self, name, spoil=None):
        message = rng.randbytes(9)
        signature = self.openssl(["-sign"], digest(name, message), {"digest": name})
        if spoil:
            signature = self.power(spoil(self.power(signature, self.e)), self.d)
        return self.signature_case(name, message, signature, not spoil)

    def pss(self, name, mgf, salt_len, spoil_db=None, spoil=None):
        message, salt, bits = rng.randbytes(9), rng.randbytes(salt_len), self.n.bit_length() - 1
        h = digest(name, bytes(8) + digest(name, message) + salt)
        db = (b"\1" + salt).rjust((bits + 7) // 8 - len(h) - 1, b"\0")
        encoded = masked(mgf, (spoil_db or bytes)(db), h) + h + b"\xbc"
        encoded = (int.from_bytes(encoded, "big") % 2**bits).to_bytes(self.size, "big")
        signature = self.power((spoil or bytes)(encoded), self.d)
        return self.signature_case(name, message, signature, not (spoil or spoil_db), mgf, salt)

    def oaep(self, name, mgf, message, label=b"", spoil_db=None, first=b"\0"):
        seed = rng.randbytes(len(digest(name, b"")))
        db = digest(name, label) + (b"\1" + message).rjust(self.size - 2 * len(seed) - 1, b"\0")
        db = masked(mgf, (spoil_db or bytes)(db), seed)
        ciphertext, valid = self.power(first + masked(mgf, seed, db) + db, self.e), not spoil_db and first == b"\0"
        options = {"rsa_padding_mode": "oaep", "rsa_oaep_md": name, "rsa_mgf1_md": mgf}
        options |= {"rsa_oaep_label": label.hex()} if label else {}
        assert self.openssl(["-decrypt"], ciphertext, options) == (message if valid else None)
        result = {"Seed": seed, "Msg": message} if valid else {"Result": "F"}
        return block(Padding="OAEP", SHAAlg=name, MGFAlg=mgf, Label=label, CT=ciphertext, **result)

    def pkcs1_ciphertext(self, message, spoil=None):
        seed = bytes(rng.randrange(1, 256) for _ in range(self.size - 3 - len(message)))
        ciphertext = self.power((spoil or bytes)(b"\0\2" + seed + b"\0" + message), self.e)
        result, valid = self.key.decrypt(ciphertext, padding.PKCS1v15()), not spoil and len(seed) >= 8
        assert (result == message) == valid
        return block(CT=ciphertext, **({"Seed": seed} if valid else {}), Msg=result)

    def malformed(self):
        yield "# Malformed signatures.\n"
        for index in 1, 2, -53, -52, -51, -40, -35, -33, -1:
            yield self.pkcs1_signature("sha256", lambda data: flipped(data, index, 2))
        yield self.pkcs1_signature("sha256", lambda data: data[:10] + data[-52:] + data[10:-52])
        for index in 1, -21:
            yield self.pss("sha256", "sha256", 20, spoil_db=lambda db: flipped(db, index, 2))
        for index in -1, -2:
            yield self.pss("sha256", "sha256", 20, spoil=lambda data: flipped(data, index))
        yield "# Malformed OAEP blocks: first byte, label's hash, padding, separator, no separator.\n"
        yield self.oaep("sha256", "sha256", b"m", first=b"\1")
        for index, bits in (0, 1), (31, 128), (32, 2), (-2, 3), (-2, 1):
            yield self.oaep("sha256", "sha256", b"\0", spoil_db=lambda db: flipped(db, index, bits))
        yield "# Malformed v1.5 blocks, with the messages of implicit rejection.\n"
        yield self.pkcs1_ciphertext(b"m" * (self.size - 10))
        for index, bits in (0, 1), (1, 3), (1, 2), (-2, 1):
            yield self.pkcs1_ciphertext(b"m", lambda data: flipped(data, index, bits))
        yield self.pkcs1_ciphertext(b"m", lambda data: data[:2] + b"\0" + data[3:])

    def out_of_range(self):
        yield "# Values that are right modulo n, but too large or of the wrong length.\n"
        messages = (bytes([i >> 8, i & 255]) for i in range(9999))
        message, signature = next(
            (m, s) for m in messages if (s := self.openssl(["-sign"], digest("sha1", m), {"digest": "sha1"}))[0] == 0)
        plus_n = (int.from_bytes(signature, "big") + self.n).to_bytes(self.size, "big")
        for value in plus_n, signature[1:], b"\0" + signature:
            yield block(SHAAlg="sha1", Msg=message, S=value, Result="F")
            yield block(CT=value, Result="F")
        yield block(c=self.n, Result="Fail")
        yield block(c=self.n - 1, k=self.n - 1, Result="Pass")


def rsa_cases():
    with tempfile.TemporaryDirectory() as folder:
        key = Key(1281, 65537, pathlib.Path(folder))
        yield key.block
        for name in HASHES:
            yield key.pkcs1_signature(name)
            yield key.pss(name, name, len(digest(name, b"")))
            yield key.oaep(name, name, rng.randbytes(16))
        yield from key.malformed()
        yield from key.out_of_range()
        for bits, e in (2048, 65537), (3072, 3), (4096, 65537):
            key = Key(bits, e, pathlib.Path(folder))
            yield key.block
            yield key.pss("sha256", "sha1", 0 if e == 3 else key.size - 34)
            yield key.oaep("sha256", "sha1", b"", b"label")
            yield key.pkcs1_ciphertext(bytes(key.size - 11 if bits == 2048 else 0))
            yield key.pkcs1_ciphertext(b"m", lambda data: flipped(data, 1))
        yield "# With 2^k + 10 bytes, the lengths of implicit rejection take one more bit.\n"
        key = Key(1104, 65537, pathlib.Path(folder))
        yield key.block
        for _ in range(8):
            yield key.pkcs1_ciphertext(b"m", lambda data: flipped(data, 1))


for file, cases in ("arithmetic", arithmetic), ("primes", primes), ("rsa", rsa_cases):
    head = "# Written by generate.py. Numbers and bytes are in hex.\n"
    pathlib.Path(__file__).with_name(f"{file}.txt").write_text("\n".join([head, *cases()]))

fixtures = pathlib.Path(__file__).parent.parent / "tests/fixtures/vectors"
cavp.write(random.Random(1863), fixtures / "cavp")
acvp.write(random.Random(1865), fixtures / "acvp")
(fixtures / "witnesses.txt").write_text("\n".join(witnesses()))
