"""A small RSA module that answers every mode of `totient vectors --generate`.

    python3 reference.py [FAULT] < prompt.json > response.json

It follows RFC 8017 and FIPS 186-5 with Python's standard library alone, and shares no code with
totient. It is for tests only, and is not constant time.

Each check has a name. Give that name as FAULT to leave the check out. A few names put another common
mistake in instead. The decoders parse their input, so that any one check can go while the others stay.
"""

import hashlib
import json
import math
import random
import sys

FAULT = sys.argv[1] if len(sys.argv) > 1 else None

# A fixed seed keeps the tests repeatable. A real module must never do this.
RANDOM = random.Random(1)

# RFC 8017, 9.2, note 1.
DIGEST_INFO_PREFIXES = {
    "sha256": bytes.fromhex("3031300d060960864801650304020105000420"),
    "sha384": bytes.fromhex("3041300d060960864801650304020205000430"),
    "sha512": bytes.fromhex("3051300d060960864801650304020305000440"),
}

SMALL_PRIMES = [n for n in range(2, 256) if all(n % d for d in range(2, n))]


class Rejected(Exception):
    """The input is invalid."""


def check(name, holds):
    if not holds and FAULT != name:
        raise Rejected


def to_int(data):
    return int.from_bytes(data, "big")


def to_hex(number):
    return number.to_bytes((number.bit_length() + 7) // 8, "big").hex()


def hash_name(acvp_name):
    return acvp_name.replace("SHA2-", "sha").replace("SHA-", "sha")


def digest(name, data):
    return hashlib.new(name, data).digest()


def mask(name, data, seed):
    """Returns `data` XORed with MGF1 of `seed` (B.2.1)."""
    if FAULT == "mgf1-hash":
        name = "sha1"
    stream = b""
    counter = 0
    while len(stream) < len(data):
        stream += digest(name, seed + counter.to_bytes(4, "big"))
        counter += 1
    return bytes(a ^ b for a, b in zip(data, stream))


class Key:
    def __init__(self, n, e, p=None, q=None):
        self.n, self.e, self.p, self.q = n, e, p, q
        self.size = (n.bit_length() + 7) // 8

    @staticmethod
    def of_group(group):
        return Key(*(int(group[name], 16) for name in "nepq" if name in group))

    def public(self, number):
        return pow(number, self.e, self.n).to_bytes(self.size, "big")

    def private(self, number):
        p, q = self.p, self.q
        m1 = pow(number, pow(self.e, -1, p - 1), p)
        m2 = pow(number, pow(self.e, -1, q - 1), q)
        return (m2 + q * ((m1 - m2) * pow(q, -1, p) % p)).to_bytes(self.size, "big")

    def read(self, data):
        """Turns a signature or a ciphertext into a number."""
        check("not-too-short", len(data) >= self.size)
        check("not-too-long", len(data) <= self.size)
        check("range", to_int(data) < self.n)
        return to_int(data)


def verify_pkcs1(key, name, message, signature):
    """8.2.2"""
    block = key.public(key.read(signature))
    prefix = DIGEST_INFO_PREFIXES[name]
    expected = digest(name, message)
    info_len = len(prefix) + len(expected)
    check("pkcs1-key-size", key.size >= info_len + 11)

    # Without a separator, the DigestInfo is looked for where it should be.
    separator = block.find(0, 2, key.size - info_len)
    check("pkcs1-separator", separator >= 0)
    if separator < 0:
        separator = key.size - info_len - 1
    info = block[separator + 1 :]

    # These two read the DigestInfo loosely, and then put what they found into its right form.
    if FAULT == "pkcs1-der-tags" and info[6:15] == prefix[6:15]:
        info = prefix + info[len(prefix) :]
    if FAULT == "pkcs1-digest-length" and info[2:18] == prefix[2:18] and info[19:] == expected[: info[18]]:
        info = prefix + expected

    check("pkcs1-first-byte", block[0] == 0)
    check("pkcs1-block-type", block[1] == 1)
    check("pkcs1-padding", set(block[2:separator]) == {0xFF})
    check("pkcs1-digest-info", info.startswith(prefix))
    check("pkcs1-digest", info[len(prefix) : info_len] == expected)
    check("pkcs1-trailing-bytes", len(info) == info_len)


def verify_pss(key, name, salt_len, message, signature):
    """8.1.2 and 9.1.2"""
    block = key.public(key.read(signature))
    em_bits = key.n.bit_length() - 1
    em_len = (em_bits + 7) // 8
    check("pss-encoded-length", not any(block[:-em_len]))
    em = block[-em_len:]

    m_hash = digest(name, message)
    check("pss-key-size", em_len >= len(m_hash) + salt_len + 2)
    check("pss-trailer", em[-1] == 0xBC)
    masked_db, h = em[: -len(m_hash) - 1], em[-len(m_hash) - 1 : -1]
    usable_bits = 0xFF >> (8 * em_len - em_bits)
    check("pss-leftmost-bits", masked_db[0] <= usable_bits)

    db = bytearray(mask(name, masked_db, h))
    if FAULT != "pss-clear-bits":
        db[0] &= usable_bits
    padding_len = max(0, len(db) - salt_len - 1)
    if FAULT == "pss-salt-length":
        padding_len = min(len(db) - len(db.lstrip(b"\0")), len(db) - 1)
    if FAULT == "pss-find-separator":
        check("", db.find(1) == padding_len)
    else:
        check("pss-padding", not any(db[:padding_len]))
    check("pss-separator", db[padding_len] == 1)
    check("pss-hash", h == digest(name, bytes(8) + m_hash + db[padding_len + 1 :]))


def verify(group, test):
    key = Key.of_group(group)
    name = hash_name(group["hashAlg"])
    message, signature = bytes.fromhex(test["message"]), bytes.fromhex(test["signature"])
    if FAULT == "small-exponent" and key.e < 65537:
        raise Rejected
    if FAULT == "odd-size" and key.n.bit_length() % 8:
        raise Rejected
    if FAULT == "leading-zero":
        signature = signature.lstrip(b"\0")

    if group["sigType"] == "pss":
        verify_pss(key, name, group["saltLen"], message, signature)
    else:
        verify_pkcs1(key, name, message, signature)
    return {"testPassed": True}


def sign(group, test, keys={}):
    """8.1.1 and 8.2.1. One key serves all the groups of a size."""
    bits = group["modulo"]
    if bits not in keys:
        keys[bits] = generate_key(bits, 3 if FAULT == "exponent-range" else 65537)
    key = keys[bits]
    group["answer"] = {"n": to_hex(key.n), "e": to_hex(key.e)}

    name = hash_name(group["hashAlg"])
    m_hash = digest(name, bytes.fromhex(test["message"]))
    if group["sigType"] == "pss":
        salt = RANDOM.randbytes(20 if FAULT == "sign-salt-length" else group["saltLen"])
        h = digest(name, bytes(8) + m_hash + salt)
        db = (b"\1" + salt).rjust((bits + 6) // 8 - len(h) - 1, b"\0")
        number = to_int(mask(name, db, h) + h + b"\xbc") % (1 << (bits - 1))
    else:
        prefix = b"" if FAULT == "sign-digest-info" else DIGEST_INFO_PREFIXES[name]
        number = to_int(b"\1" + (b"\0" + prefix + m_hash).rjust(key.size - 2, b"\xff"))

    signature = key.private(number)
    if FAULT == "signature-zeros":
        signature = signature.lstrip(b"\0")
    return {"signature": signature.hex()}


def oaep_parameters(group):
    """Returns the hash of the label, and the name of the hash for MGF1."""
    label = b"" if FAULT == "oaep-label" else bytes.fromhex(group["label"])
    return digest(hash_name(group["hashAlg"]), label), hash_name(group["mgfHashAlg"])


def decrypt_oaep(key, group, ciphertext):
    """7.1.2"""
    label_hash, mgf1_name = oaep_parameters(group)
    hash_len = len(label_hash)
    block = key.private(key.read(ciphertext))
    check("oaep-key-size", key.size >= 2 * hash_len + 2)

    masked_seed, masked_db = block[1 : 1 + hash_len], block[1 + hash_len :]
    db = mask(mgf1_name, masked_db, mask(mgf1_name, masked_seed, masked_db))
    check("oaep-first-byte", block[0] == 0)
    check("oaep-label-hash", db[:hash_len] == label_hash)

    # With too short a key nothing follows the hash, and only the check above covers that.
    padding, separator, message = db[hash_len:].partition(b"\1")
    check("oaep-separator", separator or not padding)
    check("oaep-padding", not any(padding))
    return message


def decrypt_pkcs1(key, ciphertext):
    """7.2.2"""
    block = key.private(key.read(ciphertext))
    padding, separator, message = block[2:].partition(b"\0")
    check("decrypt-first-byte", block[0] == 0)
    check("decrypt-block-type", block[1] == 2)
    check("decrypt-separator", separator)
    check("decrypt-padding-length", len(padding) >= 8)
    return message


def decrypt(group, test):
    key = Key.of_group(group)
    ciphertext = bytes.fromhex(test["ct"])
    if group["encType"] == "oaep":
        message = decrypt_oaep(key, group, ciphertext)
    else:
        try:
            message = decrypt_pkcs1(key, ciphertext)
        except Rejected:
            # These two variants are no faults. Each is an implicit rejection of its own design.
            if FAULT == "implicit-rejection":
                message = digest("sha384", to_hex(key.p).encode() + ciphertext)
            elif FAULT == "constant-rejection":
                message = bytes(48)
            else:
                raise

    if FAULT == "message-zeros":
        message = message.lstrip(b"\0")
    return {"testPassed": True, "pt": message.hex()}


def random_padding(length, lowest_byte):
    source = random.Random(0) if FAULT == "random-padding" else RANDOM
    return bytes(source.randint(lowest_byte, 255) for _ in range(length))


def encrypt(group, test):
    """7.1.1 and 7.2.1"""
    key = Key(int(group["n"], 16), int(group["e"], 16))
    message = bytes.fromhex(test["pt"])

    if group["encType"] == "oaep":
        label_hash, mgf1_name = oaep_parameters(group)
        room = key.size - 2 * len(label_hash) - 1
        check("oaep-message-length", len(message) < room)
        db = label_hash + (b"\1" + message).rjust(room, b"\0")[:room]
        seed = random_padding(len(label_hash), 0)
        masked_db = mask(mgf1_name, db, seed)
        block = mask(mgf1_name, seed, masked_db) + masked_db
    else:
        check("pkcs1-message-length", len(message) <= key.size - 11)
        lowest_byte = 0 if FAULT == "nonzero-padding" else 1
        block = b"\2" + random_padding(key.size - 3 - len(message), lowest_byte) + b"\0" + message

    ciphertext = key.public(to_int(block))
    if FAULT == "ciphertext-zeros":
        ciphertext = ciphertext.lstrip(b"\0")
    return {"testPassed": True, "ct": ciphertext.hex()}


def passes_round(w, base):
    """FIPS 186-5, B.3.1, steps 4.3 to 4.7"""
    if FAULT == "strong-test":
        return pow(base, w - 1, w) == 1

    twos = ((w - 1) & (1 - w)).bit_length() - 1
    z = pow(base, (w - 1) >> twos, w)
    if z in (1, w - 1):
        return True
    for _ in range(min(twos - 1, 31) if FAULT == "all-squarings" else twos - 1):
        z = z * z % w
        if z == w - 1:
            return True
    return False


def is_prime(w, rounds=40):
    if w < 2:
        return FAULT == "below-two"
    for prime in SMALL_PRIMES:
        if w % prime == 0:
            return w == prime

    if FAULT == "random-bases":
        return all(passes_round(w, base) for base in SMALL_PRIMES)
    return all(passes_round(w, RANDOM.randrange(2, w - 1)) for _ in range(rounds))


def test_primality(group, test):
    return {"testPassed": is_prime(int(test["candidate"], 16))}


def generate_prime(bits, e):
    """FIPS 186-5, A.1.3, step 4"""
    while True:
        p = RANDOM.getrandbits(bits) | 1 << (bits - 1) | 1
        is_in_range = p * p > 1 << (2 * bits - 1) or FAULT == "prime-range"
        if is_in_range and math.gcd(p - 1, e) == 1 and is_prime(p, 0 if FAULT == "test-primes" else 5):
            return p


def generate_key(bits, e):
    """FIPS 186-5, A.1.3"""
    if FAULT == "fresh-primes":
        RANDOM.seed(1)
    while True:
        p, q = generate_prime(bits // 2, e), generate_prime(bits // 2, e)
        if FAULT == "prime-distance":
            q = next(n for n in range(p + 2, 2 * p, 2) if math.gcd(n - 1, e) == 1 and is_prime(n, 5))
        elif abs(p - q) <= 1 << (bits // 2 - 100):
            continue
        if math.gcd(p, q) == 1 and (p * q).bit_length() == bits:
            return Key(p * q, e, p, q)


def make_key(group, test):
    key = generate_key(group["modulo"], int(group["fixedPubExp"], 16))
    p, q = key.p, key.q
    d = pow(key.e, -1, (p - 1) * (q - 1) if FAULT == "least-d" else math.lcm(p - 1, q - 1))

    numbers = {"n": key.n, "e": key.e, "p": p, "q": q}
    if group["keyFormat"] == "crt":
        coefficient = pow(p, -1, q) if FAULT == "crt-coefficient" else pow(q, -1, p)
        numbers |= {"dmp1": d % (p - 1), "dmq1": d % (q - 1), "iqmp": coefficient}
    else:
        numbers["d"] = d
    return {name: to_hex(number) for name, number in numbers.items()}


MODES = {
    "sigVer": verify,
    "sigGen": sign,
    "keyGen": make_key,
    "decrypt": decrypt,
    "encrypt": encrypt,
    "primality": test_primality,
}


def answer_group(mode, group):
    tests = []
    for test in group["tests"]:
        try:
            answer = MODES[mode](group, test)
        except Rejected:
            answer = {"testPassed": False}
        tests.append({"tcId": test["tcId"], **answer})
    return {"tgId": group["tgId"], **group.get("answer", {}), "tests": tests}


def answer_set(questions):
    groups = [answer_group(questions["mode"], group) for group in questions["testGroups"]]
    return {"vsId": questions["vsId"], "testGroups": groups}


json.dump([answer_set(questions) for questions in json.load(sys.stdin)], sys.stdout, indent=1)
