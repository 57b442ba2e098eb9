#!/usr/bin/env python3
"""Writes the fixtures in the formats of OpenSSL, Botan and Wycheproof, without totient.

Only the layouts are those projects': every key and case is made here. The answers come from
Python's integers and RFC 8017 written out below, and the `openssl` program confirms each padded
signature and ciphertext. The results of implicit rejection, which need OpenSSL 3.2, are copied from
rsa.txt. The output is the same on every run.

    pip install cryptography && python3 vectors/peers.py
"""

import base64
import hashlib
import itertools
import json
import math
import pathlib
import random
import subprocess
import tempfile

from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec

HERE = pathlib.Path(__file__).parent
FIXTURES = HERE.parent / "tests/fixtures/vectors"
MESSAGE = b"Attack at dawn"
HASH_OIDS = {
    "md5": "2a864886f70d0205",
    "sha1": "2b0e03021a",
    "sha256": "608648016503040201",
    "sha384": "608648016503040202",
    "sha512-256": "608648016503040206",
    "sha3-256": "608648016503040208",
}

rng = random.Random(4055)


def openssl(*arguments, stdin=b""):
    return subprocess.run(["openssl", *arguments], input=stdin, capture_output=True, check=True).stdout


def digest(name, data=MESSAGE):
    return hashlib.new(name.replace("-", "_"), data).digest()


def number(data):
    return int.from_bytes(data, "big")


def signed_bytes(value):
    return value.to_bytes(value.bit_length() // 8 + 1, "big", signed=True)


def spoiled(data):
    return data[:-1] + bytes([data[-1] ^ 1])


# DER and PEM.


def der(tag, *parts):
    content = b"".join(parts)
    if len(content) < 128:
        return bytes([tag, len(content)]) + content
    length = len(content).to_bytes((len(content).bit_length() + 7) // 8, "big")
    return bytes([tag, 128 + len(length)]) + length + content


def integers(*values):
    return b"".join(der(2, signed_bytes(value)) for value in values)


def identifier(oid, parameters=der(5)):
    return der(0x30, der(6, bytes.fromhex(oid)), parameters)


def pss_identifier(hash, mgf1_hash, salt_len):
    mask = identifier("2a864886f70d010108", identifier(HASH_OIDS[mgf1_hash]))
    fields = der(0xA0, identifier(HASH_OIDS[hash])), der(0xA1, mask), der(0xA2, integers(salt_len))
    return identifier("2a864886f70d01010a", der(0x30, *fields))


def pem(label, content):
    text = base64.b64encode(content).decode()
    lines = [text[start : start + 64] for start in range(0, len(text), 64)]
    return "\n".join([f"-----BEGIN {label}-----", *lines, f"-----END {label}-----\n"])


RSA_IDENTIFIER = identifier("2a864886f70d010101")


# RSA.


def is_prime(candidate):
    return b"is prime" in openssl("prime", str(candidate))


def prime(bits):
    while True:
        candidate = rng.getrandbits(bits) | 7 << bits - 3 | 1
        if pow(2, candidate - 1, candidate) == 1 and candidate % 65537 != 1 and is_prime(candidate):
            return candidate


def masked(data, seed, hash):
    if hash.startswith("shake"):
        mask = hashlib.new(hash, seed).digest(len(data))
    else:
        mask = b"".join(digest(hash, seed + counter.to_bytes(4, "big")) for counter in range(16))
    return bytes(a ^ b for a, b in zip(data, mask))


class Key:
    def __init__(self, primes, e=65537, d=None):
        self.primes, self.e, self.n = primes, e, math.prod(primes)
        self.d = d or pow(e, -1, math.lcm(*(p - 1 for p in primes)))
        self.size = (self.n.bit_length() + 7) // 8

    def crt_values(self):
        """Returns dP, dQ and qInv, and a triple for each further prime."""
        p, q, *others = self.primes
        triples = [
            [r, self.d % (r - 1), pow(math.prod(self.primes[:index]), -1, r)] for index, r in enumerate(others, 2)
        ]
        return [self.d % (p - 1), self.d % (q - 1), pow(q, -1, p)], triples

    def pkcs1_public(self):
        return der(0x30, integers(self.n, self.e))

    def pkcs1_private(self):
        values, triples = self.crt_values()
        others = der(0x30, *(der(0x30, integers(*triple)) for triple in triples)) if triples else b""
        return der(0x30, integers(int(bool(triples)), self.n, self.e, self.d, *self.primes[:2], *values), others)

    def spki(self, algorithm=RSA_IDENTIFIER):
        return der(0x30, algorithm, der(3, b"\0", self.pkcs1_public()))

    def pkcs8(self, algorithm=RSA_IDENTIFIER):
        return der(0x30, integers(0), algorithm, der(4, self.pkcs1_private()))

    def public(self, block):
        return pow(number(block), self.e, self.n).to_bytes(self.size, "big")

    def private(self, block):
        return pow(number(block), self.d, self.n).to_bytes(self.size, "big")

    def pkeyutl(self, action, data, options, signature=None):
        with tempfile.TemporaryDirectory() as folder:
            arguments = ["pkeyutl", action, "-inkey", f"{folder}/key"]
            pathlib.Path(folder, "key").write_text(pem("PRIVATE KEY", self.pkcs8()))
            if signature:
                pathlib.Path(folder, "signature").write_bytes(signature)
                arguments += ["-sigfile", f"{folder}/signature"]
            for option in options:
                arguments += ["-pkeyopt", option]
            return openssl(*arguments, stdin=data)

    def sign_bare(self, payload):
        return self.private(b"\0\1" + b"\xff" * (self.size - len(payload) - 3) + b"\0" + payload)

    def sign_pkcs1(self, hash, message=MESSAGE):
        hashed = digest(hash, message)
        signature = self.sign_bare(der(0x30, identifier(HASH_OIDS[hash]), der(4, hashed)))
        assert signature == self.pkeyutl("-sign", hashed, [f"digest:{hash}"])
        return signature

    def pss_block(self, h, salt, mask_hash):
        bits = self.n.bit_length() - 1
        data = (b"\1" + salt).rjust((bits + 7) // 8 - len(h) - 1, b"\0")
        block = number(masked(data, h, mask_hash) + h + b"\xbc") % (1 << bits)
        return block.to_bytes(self.size, "big")

    def sign_pss(self, hash, salt, mgf1_hash=None, message=MESSAGE):
        mgf1_hash, hashed = mgf1_hash or hash, digest(hash, message)
        signature = self.private(self.pss_block(digest(hash, bytes(8) + hashed + salt), salt, mgf1_hash))
        options = ["rsa_padding_mode:pss", f"digest:{hash}", f"rsa_mgf1_md:{mgf1_hash}", f"rsa_pss_saltlen:{len(salt)}"]
        self.pkeyutl("-verify", hashed, options, signature)
        return signature

    def sign_pss_shake128(self, salt):
        h = hashlib.shake_128(bytes(8) + hashlib.shake_128(MESSAGE).digest(32) + salt).digest(32)
        return self.private(self.pss_block(h, salt, "shake_128"))

    def sign_x931_sha256(self):
        return self.private(b"\x6b" + b"\xbb" * (self.size - 36) + b"\xba" + digest("sha256") + b"\x34\xcc")

    def encrypt_oaep(self, hash, seed, mgf1_hash=None, label=b"", message=MESSAGE):
        mgf1_hash, label_hash = mgf1_hash or hash, digest(hash, label)
        data = label_hash + (b"\1" + message).rjust(self.size - 2 * len(label_hash) - 1, b"\0")
        data = masked(data, seed, mgf1_hash)
        ciphertext = self.public(masked(seed, data, mgf1_hash) + data)

        options = ["rsa_padding_mode:oaep", f"rsa_oaep_md:{hash}", f"rsa_mgf1_md:{mgf1_hash}"]
        if label:
            options.append(f"rsa_oaep_label:{label.hex()}")
        assert self.pkeyutl("-decrypt", ciphertext, options) == message
        return ciphertext

    def pkcs1_padding(self, message=MESSAGE):
        return bytes(rng.randrange(1, 256) for _ in range(self.size - len(message) - 3))

    def encrypt_pkcs1(self, padding=None, message=MESSAGE):
        ciphertext = self.public(b"\0\2" + (padding or self.pkcs1_padding(message)) + b"\0" + message)
        assert self.pkeyutl("-decrypt", ciphertext, []) == message
        return ciphertext

    def badly_padded(self):
        """Returns v1.5 ciphertexts with a wrong block type, a short padding and no separator."""
        padding = self.pkcs1_padding()
        blocks = [
            b"\0\1" + padding + b"\0" + MESSAGE,
            b"\0\2" + padding[:7] + b"\0" + padding[7:] + MESSAGE,
            b"\0\2" + padding + b"!" + MESSAGE,
        ]
        return [self.public(block) for block in blocks]


ALICE = Key([prime(512), prime(512)])
BOB = Key([prime(513), prime(512)])
CAROL = Key([prime(342), prime(341), prime(341)])
COMPOSITES = [0, 1, 561, 3215031751, ALICE.n]
PRIMES = [2, 251, 2**127 - 1, ALICE.primes[0]]
assert all(map(is_prime, PRIMES)) and not any(map(is_prime, COMPOSITES))


def implicit_rejection():
    """Returns a key, a badly padded ciphertext and its substitute message, all from rsa.txt."""
    for block in (HERE / "rsa.txt").read_text().split("\n\n"):
        case = dict(line.split(" = ") for line in block.splitlines() if " = " in line and line[0] != "#")
        if "p" in case:
            p, q, e, d = (int(case[name], 16) for name in "pqed")
            key = Key([p, q], e, d)
        if set(case) == {"CT", "Msg"} and not key.private(bytes.fromhex(case["CT"])).startswith(b"\0\2"):
            return key, bytes.fromhex(case["CT"]), bytes.fromhex(case["Msg"])


def lines(*fields, **named):
    """Formats `Name = value` lines. A list stands for one line for each of its values."""
    text = ""
    for name, values in [*fields, *named.items()]:
        for value in values if isinstance(values, list) else [values]:
            text += f"{name} = {value.hex() if isinstance(value, bytes) else value}".rstrip() + "\n"
    return text


# OpenSSL.

QUOTED = f'"{MESSAGE.decode()}"'
PSS, OAEP, NONE = (f"rsa_padding_mode:{name}" for name in ("pss", "oaep", "none"))


def private_stanza(name, key, algorithm=RSA_IDENTIFIER):
    return f"PrivateKey = {name}\n" + pem("PRIVATE KEY", key.pkcs8(algorithm))


def public_stanza(name, key):
    return f"PublicKey={name}\n" + pem("PUBLIC KEY", key.spki())


def evp_signatures():
    hashed, signature = digest("sha256"), ALICE.sign_pkcs1("sha256")
    sha256 = "digest:sha256"
    yield "Title = PKCS#1 v1.5\n"
    yield lines(Sign="Alice", Ctrl=sha256, Input=hashed, Output=signature)
    yield lines(Sign="Alice", Ctrl="digest:MD5", Input=digest("md5"), Output=ALICE.sign_pkcs1("md5"))
    yield lines(Sign="Alice", Ctrl=sha256, Input=QUOTED, Result="KEYOP_ERROR")
    yield lines(Sign="Alice", Ctrl=sha256, Input=spoiled(hashed), Output=signature, Result="KEYOP_MISMATCH")
    yield lines(Availablein="default", Verify="Alice-public", Ctrl=sha256, Input=hashed, Output=signature)
    yield lines(Verify="Alice", Ctrl=sha256, Input=hashed, Output=b"\0" + signature, Result="VERIFY_ERROR")
    yield lines(VerifyRecover="Alice-public", Ctrl=sha256, Input=signature, Output=hashed)
    yield lines(VerifyRecover="Alice", Ctrl="digest:sha3-256", Input=signature, Result="KEYOP_ERROR")
    yield lines(DigestSign="SHA256", Key="Alice", Input=['"Attack "', b"at dawn"], Output=signature)
    yield lines(DigestSign="SHA1", Key="Bob", Input='"a\\n"', Ncopy=3, Count=2, Output=BOB.sign_pkcs1("sha1", b"a\n" * 6))
    yield lines(FIPSversion=">=3.0.0", DigestVerify="SHA256", Key="Alice-public", Input=QUOTED, Output=signature)
    yield lines(DigestVerify="SHA256", Key="Bob", Input=QUOTED, Output=signature, Result="VERIFY_ERROR")
    yield lines(OneShotDigestSign="SHA512-256", Key="Carol", Input='""', Output=CAROL.sign_pkcs1("sha512-256", b""))
    yield lines(OneShotDigestVerify="SHA256", Key="Alice-public", Input=QUOTED, Output=signature)

    yield "Title = No hash, and no padding\n"
    block = b"\0" + rng.randbytes(ALICE.size - 1)
    yield lines(Sign="Alice", Input=QUOTED, Output=ALICE.sign_bare(MESSAGE))
    yield lines(Verify="Alice", Input=QUOTED, Output=ALICE.sign_bare(MESSAGE))
    yield lines(VerifyRecover="Alice", Input=ALICE.sign_bare(MESSAGE), Output=QUOTED)
    yield lines(Sign="Alice", Ctrl=NONE, Input=block, Output=ALICE.private(block))
    yield lines(Sign="Alice", Ctrl=NONE, Input=block[1:], Result="KEYOP_ERROR")
    yield lines(Verify="Alice", Ctrl=NONE, Input=block, Output=ALICE.private(block))
    yield lines(VerifyRecover="Alice", Ctrl=NONE, Input=ALICE.private(block), Output=block)

    yield "Title = PSS\n"
    yield lines(Sign="Bob", Ctrl=[PSS, "rsa_pss_saltlen:0", sha256], Input=hashed, Output=BOB.sign_pss("sha256", b""))
    yield lines(Verify="Bob", Ctrl=PSS, Input=digest("sha1"), Output=BOB.sign_pss("sha1", rng.randbytes(7)))
    for salt, salt_len in ("digest", 32), ("max", 94), ("auto", 5), ("11", 11):
        controls = [PSS, f"rsa_pss_saltlen:{salt}", "rsa_mgf1_md:sha1"]
        salted = BOB.sign_pss("sha256", rng.randbytes(salt_len), "sha1")
        yield lines(DigestVerify="SHA256", Key="Bob", Ctrl=controls, Input=QUOTED, Output=salted)
    controls = [PSS, "rsa_pss_saltlen:max", "rsa_mgf1_md:sha1"]
    yield lines(DigestVerify="SHA256", Key="Bob", Ctrl=controls, Input=QUOTED, Output=salted, Result="VERIFY_ERROR")

    yield "Title = A key that is restricted to PSS\n"
    yield private_stanza("Restricted", ALICE, pss_identifier("sha256", "sha1", 16))
    yield lines(Verify="Restricted", Input=hashed, Output=ALICE.sign_pss("sha256", rng.randbytes(16), "sha1"))
    longer = ALICE.sign_pss("sha256", rng.randbytes(17), "sha1")
    yield lines(Verify="Restricted", Input=hashed, Output=longer, Result="VERIFY_ERROR")
    yield lines(Verify="Restricted", Ctrl="rsa_pss_saltlen:17", Input=hashed, Output=longer)
    yield lines(Verify="Restricted", Ctrl="digest:sha384", Result="PKEY_CTRL_ERROR")
    yield lines(Sign="Restricted", Ctrl="rsa_padding_mode:pkcs1", Result="PKEY_CTRL_ERROR")
    yield lines(Decrypt="Restricted", Result="KEYOP_INIT_ERROR")


def evp_rsa():
    yield private_stanza("Alice", ALICE)
    yield public_stanza("Alice-public", ALICE)
    yield "PrivateKey = Bob\n\n" + pem("RSA PRIVATE KEY", BOB.pkcs1_private())
    yield private_stanza("Carol", CAROL)
    yield lines(PrivPubKeyPair="Alice:Alice-public")
    yield lines(PrivPubKeyPair="Bob:Alice-public", Result="KEYPAIR_MISMATCH")
    yield from evp_signatures()

    yield "Title = Decryption\n"
    yield lines(Decrypt="Carol", Input=CAROL.encrypt_pkcs1(), Output=QUOTED)
    yield lines(Decrypt="Alice", Input=ALICE.badly_padded()[0], Output=QUOTED, Result="KEYOP_ERROR")
    yield lines(Decrypt="Alice", Ctrl=NONE, Input=ALICE.public(MESSAGE), Output=MESSAGE.rjust(ALICE.size, b"\0"))
    ciphertexts = (BOB.encrypt_oaep("sha1", rng.randbytes(20)) for _ in itertools.count())
    short = next(ciphertext for ciphertext in ciphertexts if ciphertext[0] == 0)[1:]
    yield "# The ciphertext has lost its leading zero.\n" + lines(Decrypt="Bob", Ctrl=OAEP, Input=short, Output=QUOTED)
    controls = [OAEP, "rsa_oaep_md:sha256", "rsa_mgf1_md:sha1", "rsa_oaep_label:c0ffee"]
    labelled = ALICE.encrypt_oaep("sha256", rng.randbytes(32), "sha1", b"\xc0\xff\xee")
    yield lines(Decrypt="Alice", Ctrl=controls, Input=labelled, Output=QUOTED)
    yield lines(Decrypt="Alice", Ctrl=controls[:3], Input=labelled, Output=QUOTED, Result="KEYOP_ERROR")


def evp_newer():
    """Yields the stanzas that OpenSSL 3.0 does not run."""
    hashed, signature = digest("sha256"), ALICE.sign_pkcs1("sha256")
    yield private_stanza("Alice", ALICE)
    yield public_stanza("Alice-public", ALICE)
    yield lines(Sign="RSA-SHA256:Alice", Input=hashed, Output=signature)
    yield lines(Sign="RSA:Alice", CtrlInit="digest:SHA256", Input=hashed, Output=signature)
    yield lines(Verify="RSA-SHA2-256:Alice-public", Input=hashed, Output=signature)
    yield lines(VerifyRecover="sha256WithRSAEncryption:Alice", Input=signature, Output=hashed)
    yield lines(("Sign-Message", "RSA-SHA3-256:Alice"), Input=QUOTED, Output=ALICE.sign_pkcs1("sha3-256"))
    yield lines(("Verify-Message", "RSA-SHA256:Alice"), Input=hashed, Output=signature, Result="VERIFY_ERROR")
    yield lines(("Verify-Message-Public", "RSA-SHA256:Alice-public"), Input=QUOTED, Output=signature)
    controls = [PSS, "rsa_pss_saltlen:auto-digestmax"]
    salted = ALICE.sign_pss("sha256", rng.randbytes(32))
    yield lines(DigestVerify="SHA256", Key="Alice", Ctrl=controls, Input=QUOTED, Output=salted)
    yield lines(DigestSign="SHA256", Key="Alice", Ctrl=controls, Input=QUOTED, Output=salted)

    key, ciphertext, substitute = implicit_rejection()
    yield private_stanza("Dave", key)
    yield lines(Decrypt="Dave", Input=ciphertext, Output=substitute)
    yield lines(Decrypt="Dave", Ctrl="rsa_pkcs1_implicit_rejection:1", Input=ciphertext, Output=substitute)
    yield lines(
        Decrypt="Dave", Ctrl="rsa_pkcs1_implicit_rejection:0", Input=ciphertext, Output=substitute, Result="KEYOP_ERROR"
    )


def evp_mixed():
    """Yields one stanza that passes, and one for each reason to skip."""
    curve_key = ec.derive_private_key(5, ec.SECP256R1()).public_key()
    spki = curve_key.public_bytes(serialization.Encoding.DER, serialization.PublicFormat.SubjectPublicKeyInfo)
    rejected = dict(Input=digest("sha1"), Output=b"\1", Result="VERIFY_ERROR")
    yield lines(Digest="SHA1", Input=QUOTED, Output=digest("sha1"))
    yield public_stanza("Alice", ALICE)
    yield "PublicKey = Curve\n" + pem("PUBLIC KEY", spki)
    yield lines(Verify="Alice", Ctrl="digest:SHA1", **rejected)
    yield lines(Verify="Curve", **rejected)
    yield lines(Verify="Nobody", **rejected)
    yield lines(Availablein="fips", Verify="Alice", **rejected)
    yield lines(Verify="Alice", Securitycheck=1, **rejected)
    yield lines(Verify="Alice", Ctrl="digest:RIPEMD160", **rejected)
    yield lines(Verify="Alice", Ctrl="rsa_padding_mode:x931", **rejected)
    yield lines(Verify="Alice", Ctrl="rsa_pss_saltlen:20", **rejected)
    yield lines(Verify="Alice", Ctrl="rsa_mgf1_md:sha1", Result="PKEY_CTRL_ERROR")


# Botan.


def primes_of(key):
    return dict(E=key.e, P=f"0x{key.primes[0]:X}", Q=key.primes[1])


def modulus_of(key):
    return dict(E=f"0x{key.e:X}", N=key.n)


def botan_signatures():
    """Yields a scheme, a key, a message, a salt and a signature."""
    salt, hashed = rng.randbytes(32), digest("sha256")
    yield "EMSA3(SHA-160)", ALICE, MESSAGE, b"", ALICE.sign_pkcs1("sha1")
    yield "EMSA_PKCS1(SHA-512-256)", BOB, b"", b"", BOB.sign_pkcs1("sha512-256", b"")
    yield "PKCS1v15(SHA-3(256))", ALICE, MESSAGE, b"", ALICE.sign_pkcs1("sha3-256")
    yield "PKCS1v15(Raw)", ALICE, MESSAGE, b"", ALICE.sign_bare(MESSAGE)
    yield "PKCS1v15(Raw,SHA-256)", ALICE, hashed, b"", ALICE.sign_pkcs1("sha256")
    yield "EMSA4(SHA-256)", BOB, MESSAGE, salt, BOB.sign_pss("sha256", salt)
    yield "PSS(SHA-384,MGF1,9)", ALICE, MESSAGE, salt[:9], ALICE.sign_pss("sha384", salt[:9])
    yield "PSSR_Raw(SHA-256,MGF1,0)", ALICE, hashed, b"", ALICE.sign_pss("sha256", b"")
    yield "EMSA2(SHA-256)", ALICE, MESSAGE, b"", ALICE.sign_x931_sha256()
    yield "EMSA1(SHA-256)", ALICE, MESSAGE, b"", ALICE.private(hashed)
    yield "Raw", BOB, MESSAGE, b"", BOB.private(MESSAGE)


def botan_sig():
    for scheme, key, message, salt, signature in botan_signatures():
        yield lines(Padding=scheme, **primes_of(key), Msg=message, Nonce=[salt] if salt else [], Signature=signature)


def botan_verify():
    for scheme, key, message, _, signature in botan_signatures():
        yield f"[{scheme}]\n" + lines(**modulus_of(key), Msg=message, Signature=signature)


def botan_invalid():
    signature = ALICE.sign_pkcs1("sha256")
    yield lines(Padding="EMSA3(SHA-256)", **modulus_of(ALICE), Msg=MESSAGE)
    yield lines(InvalidSignature=[spoiled(signature), signature + b"\0", ALICE.sign_pkcs1("sha3-256"), b""])
    yield lines(Padding="PSS(SHA-256,MGF1,32)", InvalidSignature=ALICE.sign_pss("sha256", rng.randbytes(31)))


def botan_pss(is_raw):
    for key in ALICE, BOB:
        yield lines(**primes_of(key))
        for hash, name, salt_len in ("sha1", "SHA-1", 20), ("sha256", "SHA-256", 0):
            salt = rng.randbytes(salt_len)
            yield lines(Hash=name, Nonce=salt)
            for message in MESSAGE, rng.randbytes(20):
                signature = key.sign_pss(hash, salt, message=message)
                yield lines(Msg=digest(hash, message) if is_raw else message, Signature=signature)


def botan_es():
    seed, padding = rng.randbytes(32), BOB.pkcs1_padding()
    for scheme, key, nonce, ciphertext in [
        ("Raw", ALICE, [], ALICE.public(MESSAGE)),
        ("EME-PKCS1-v1_5", BOB, padding, BOB.encrypt_pkcs1(padding)),
        ("EME1(SHA-1)", ALICE, seed[:20], ALICE.encrypt_oaep("sha1", seed[:20])),
        ("OAEP(SHA-256,MGF1(SHA-1),tag)", BOB, seed, BOB.encrypt_oaep("sha256", seed, "sha1", b"tag")),
    ]:
        yield f"[{scheme}]\n" + lines(**primes_of(key), Msg=MESSAGE, Nonce=nonce, Ciphertext=ciphertext)


def botan_decrypt():
    yield "[PKCS1v15]\n" + lines(**primes_of(ALICE))
    for message in MESSAGE, b"":
        yield lines(Ciphertext=ALICE.encrypt_pkcs1(message=message), Msg=message)
    yield "[OAEP(SHA-256,MGF1)]\n" + lines(**primes_of(BOB))
    for message in MESSAGE, b"\0\0":
        yield lines(Ciphertext=BOB.encrypt_oaep("sha256", rng.randbytes(32), message=message), Msg=message)


def botan_kem():
    for kdf, first_counter, offset in ("KDF1-18033", 0, 1), ("KDF2", 1, 0):
        secret = b"\0" + rng.randbytes(ALICE.size - 1)
        drawn = (number(secret) - offset).to_bytes(ALICE.size, "big")
        blocks = [digest("sha256", secret + (first_counter + index).to_bytes(4, "big")) for index in range(2)]
        shared_key = b"".join(blocks)[:40]
        yield lines(**primes_of(ALICE), R=drawn, C0=ALICE.public(secret), KDF=f"{kdf}(SHA-256)", K=shared_key)


def botan_isprime():
    yield "[Prime]\n" + lines(X=PRIMES)
    yield "[NonPrime]\n" + lines(X=[f"0x{composite:X}" for composite in COMPOSITES])


# Wycheproof.


def big(value):
    return signed_bytes(value).hex()


def public_members(key, is_v1, algorithm=RSA_IDENTIFIER):
    spki = key.spki(algorithm)
    forms = {"Asn": key.pkcs1_public().hex(), "Der": spki.hex(), "Pem": pem("PUBLIC KEY", spki)}
    if is_v1:
        members = {"publicKey": {"modulus": big(key.n), "publicExponent": big(key.e)}}
    else:
        members = {"e": big(key.e), "n": big(key.n)}
    members.update({("publicKey" if is_v1 else "key") + name: form for name, form in forms.items()})
    return {**members, "keySize": key.n.bit_length()}


def private_members(key, is_v1):
    members = {"d": big(key.d), "e": big(key.e), "n": big(key.n), "keysize": key.n.bit_length()}
    if is_v1:
        values, triples = key.crt_values()
        names = "modulus publicExponent privateExponent prime1 prime2 exponent1 exponent2 coefficient".split()
        numbers = dict(zip(names, map(big, [key.n, key.e, key.d, *key.primes[:2], *values])))
        if triples:
            numbers["otherPrimeInfos"] = [list(map(big, triple)) for triple in triples]
        members = {"privateKey": numbers, "keySize": key.n.bit_length()}
    return {**members, "privateKeyPem": pem("PRIVATE KEY", key.pkcs8()), "privateKeyPkcs8": key.pkcs8().hex()}


def test(result, **members):
    return {**{name: value.hex() for name, value in members.items()}, "result": result, "flags": []}


def signature_tests(valid, *invalid):
    invalid = [spoiled(valid), valid + b"\0", *invalid]
    return [test("valid", msg=MESSAGE, sig=valid)] + [test("invalid", msg=MESSAGE, sig=sig) for sig in invalid]


def wycheproof_groups(is_v1):
    """Yields the name of a schema, its algorithm, its type and its groups."""
    without_null = ALICE.sign_bare(der(0x30, identifier(HASH_OIDS["sha256"], b""), der(4, digest("sha256"))))
    tests = signature_tests(ALICE.sign_pkcs1("sha256"), b"") + [test("acceptable", msg=MESSAGE, sig=without_null)]
    groups = [dict(public_members(ALICE, is_v1), sha="SHA-256", tests=tests)]
    yield "rsassa_pkcs1_verify", "RSASSA-PKCS1-v1_5", "RsassaPkcs1Verify", groups

    groups = [
        dict(private_members(key, is_v1), sha=name, tests=[test(result, msg=b"", sig=key.sign_pkcs1(hash, b""))])
        for key, hash, name, result in [(ALICE, "sha512-256", "SHA-512/256", "valid"), (BOB, "sha1", "SHA-1", "acceptable")]
    ]
    yield "rsassa_pkcs1_generate", "RSASSA-PKCS1-v1_5", "RsassaPkcs1Generate", groups

    tests = signature_tests(*(BOB.sign_pss("sha256", rng.randbytes(salt_len), "sha1") for salt_len in (16, 17)))
    pss = dict(sha="SHA-256", mgf="MGF1", mgfSha="SHA-1", sLen=16, tests=tests)
    groups = [dict(public_members(BOB, is_v1), **pss)]
    if is_v1:
        tests = signature_tests(ALICE.sign_pss_shake128(rng.randbytes(32)))
        groups.append(dict(public_members(ALICE, is_v1), sha="SHAKE128", mgf="SHAKE128", mgfSha="", sLen=32, tests=tests))
    yield "rsassa_pss_verify", "RSASSA-PSS", "RsassaPssVerify", groups

    if is_v1:
        groups = [dict(public_members(BOB, is_v1, pss_identifier("sha256", "sha1", 16)), **pss)]
        yield "rsassa_pss_with_parameters_verify", "RSASSA-PSS", "RsassaPssWithParametersVerify", groups

    key = CAROL if is_v1 else ALICE
    ciphertext = key.encrypt_oaep("sha256", rng.randbytes(32), "sha1", b"tag")
    tests = [
        test("valid", msg=MESSAGE, ct=ciphertext, label=b"tag"),
        test("invalid", msg=MESSAGE, ct=ciphertext, label=b""),
        test("invalid", msg=MESSAGE, ct=b"\0" + ciphertext, label=b"tag"),
    ]
    groups = [dict(private_members(key, is_v1), sha="SHA-256", mgf="MGF1", mgfSha="SHA-1", tests=tests)]
    yield "rsaes_oaep_decrypt", "RSAES-OAEP", "RsaesOaepDecrypt", groups

    tests = [test("valid", msg=message, ct=BOB.encrypt_pkcs1(message=message)) for message in (MESSAGE, b"")]
    tests += [test("invalid", msg=MESSAGE, ct=ciphertext) for ciphertext in [*BOB.badly_padded(), b"\xff" * BOB.size]]
    yield "rsaes_pkcs1_decrypt", "RSAES-PKCS1-v1_5", "RsaesPkcs1Decrypt", [dict(private_members(BOB, is_v1), tests=tests)]

    # Read without its sign, -5 would be the prime 251.
    results = [("valid", PRIMES), ("invalid", COMPOSITES + [-9]), ("acceptable", [-5])]
    tests = [test(result, value=signed_bytes(value)) for result, values in results for value in values]
    yield "primality_test", "PrimalityTest", "PrimalityTest", [dict(tests=tests)]


def wycheproof_files():
    for is_v1 in False, True:
        for name, algorithm, type, groups in wycheproof_groups(is_v1):
            count = 0
            for group in groups:
                tests = group.pop("tests")
                group["type"] = type
                if is_v1:
                    group["source"] = {"name": "vectors/peers.py", "version": "1"}
                group["tests"] = [{"tcId": id, "comment": "", **test} for id, test in enumerate(tests, count + 1)]
                count += len(tests)

            suffix = "_v1" if is_v1 and "with_parameters" not in name else ""
            file = dict(algorithm=algorithm, schema=f"{name}_schema{suffix}.json", numberOfTests=count)
            file.update(header=["Made by vectors/peers.py."], notes={}, testGroups=groups)
            yield f"{name}{suffix}.json", json.dumps(file, indent=2) + "\n"


def write(folder, name, text):
    (FIXTURES / folder).mkdir(exist_ok=True)
    (FIXTURES / folder / name).write_text(text)


def write_blocks(folder, files):
    for name, blocks in files.items():
        write(folder, name, "\n".join(["# Made by vectors/peers.py.\n", *blocks]))


write_blocks("openssl", {"rsa.txt": evp_rsa(), "newer.txt": evp_newer(), "mixed.txt": evp_mixed()})
write_blocks(
    "botan",
    {
        "sig.vec": botan_sig(),
        "verify.vec": botan_verify(),
        "invalid.vec": botan_invalid(),
        "pss.vec": botan_pss(is_raw=False),
        "pss_raw.vec": botan_pss(is_raw=True),
        "es.vec": botan_es(),
        "decrypt.vec": botan_decrypt(),
        "kem.vec": botan_kem(),
        "isprime.vec": botan_isprime(),
    },
)
for name, text in wycheproof_files():
    write("wycheproof", name, text)
