"""The ways of FIPS 186-4, B.3, to make the primes of a key, step by step and with no shortcut."""

import hashlib
import math

import sympy


def ceiling(a, b):
    return -(-a // b)


def least(bits):
    return math.isqrt(2 ** (2 * bits - 1))


class Seed:
    def __init__(self, name, seed):
        self.name, self.value, self.size = name.replace("-", "_"), int.from_bytes(seed, "big"), len(seed)

    def draw(self, bits):
        total = filled = 0
        while filled < bits:
            digest = hashlib.new(self.name, self.value.to_bytes(self.size, "big")).digest()
            total += int.from_bytes(digest, "big") << filled
            filled, self.value = filled + 8 * len(digest), self.value + 1
        return total

    def prime(self, bits):
        """C.6."""
        top = 2 ** (bits - 1)
        while bits < 33:
            if sympy.isprime(c := top + (self.draw(1) ^ self.draw(1)) % top | 1):
                return c
        c0 = self.prime(ceiling(bits, 2) + 1)
        t = ceiling(top + self.draw(bits) % top, 2 * c0)
        while True:
            if 2 * t * c0 + 1 > 2**bits:
                t = ceiling(top, 2 * c0)
            c = 2 * t * c0 + 1
            z = pow(2 + self.draw(bits) % (c - 3), 2 * t, c)
            if math.gcd(z - 1, c) == 1 and pow(z, c0, c) == 1:
                return c
            t += 1

    def factor(self, bits, n1, n2, e):
        """C.10."""
        p1, p2 = (1 if n == 1 else self.prime(n) for n in (n1, n2))
        p0 = self.prime(ceiling(bits, 2) + 1)
        x = least(bits) + self.draw(bits) % (2**bits - least(bits))
        y = pow(p0 * p1, -1, p2) or p2
        t = ceiling(2 * y * p0 * p1 + x, 2 * p0 * p1 * p2)
        while True:
            if 2 * (t * p2 - y) * p0 * p1 + 1 > 2**bits:
                t = ceiling(2 * y * p0 * p1 + least(bits), 2 * p0 * p1 * p2)
            p = 2 * (t * p2 - y) * p0 * p1 + 1
            if math.gcd(p - 1, e) == 1:
                z = pow(2 + self.draw(bits) % (p - 3), 2 * (t * p2 - y) * p1, p)
                if math.gcd(z - 1, p) == 1 and pow(z, p0, p) == 1:
                    return p
            t += 1


def fits(p, e, residue=0):
    return residue in (0, p % 8) and math.gcd(p - 1, e) == 1 and sympy.isprime(p)


def on_auxiliaries(x, r1, r2, e, residue):
    """C.9, with the residue modulo 8 that FIPS 186-5 adds."""
    r = pow(r2, -1, 2 * r1) * r2 - pow(2 * r1, -1, r2) * 2 * r1
    y = x + (r - x) % (2 * r1 * r2)
    while not fits(y, e, residue):
        y += 2 * r1 * r2
    return y


def start(rng, bits):
    return rng.randrange(least(bits) + 1, 2**bits)


def random_prime(rng, bits, e, residue=0):
    while not fits(p := start(rng, bits), e, residue):
        pass
    return p


def make(rng, section, modulus_bits, e, hash_name=None, residues=(0, 0)):
    """The inputs of the method in this section of B.3, by their names in ACVP, and then p and q."""
    bits, inputs = modulus_bits // 2, {}
    if section == 3:
        return inputs, *(random_prime(rng, bits, e, residue) for residue in residues)
    if section != 6:
        inputs["seed"] = rng.randbytes(20 if bits == 512 else 28)
        seed = Seed(hash_name, inputs["seed"])
    lengths = [1] * 4
    if section != 2:
        lengths = inputs["bitlens"] = [rng.randrange(1, 18) + (100 if bits == 512 else 140) for _ in range(4)]
    primes = []
    for name, pair, residue in zip(("xP", "xQ"), (lengths[:2], lengths[2:]), residues):
        if section in (2, 4):
            primes.append(seed.factor(bits, *pair, e))
            continue
        if section == 5:
            auxiliaries = [seed.prime(length) for length in pair]
        else:
            inputs |= {name + digit: rng.getrandbits(n) | 1 << n - 1 for digit, n in zip("12", pair)}
            auxiliaries = [sympy.nextprime(inputs[name + digit] - 1) for digit in "12"]
        inputs[name] = start(rng, bits)
        primes.append(on_auxiliaries(inputs[name], *auxiliaries, e, residue))
    return inputs, *primes


def candidates(rng, modulus_bits, e):
    """For the known-answer test of B.3.3: p, q or None, and whether they are taken."""
    bits = modulus_bits // 2
    p, q = (random_prime(rng, bits, e) for _ in range(2))
    composite = next(n for n in range(p + 2, 2 * p, 2) if not sympy.isprime(n))
    unfit = next(n for n in range(q - q % (2 * e) + 1, 2 * q, 2 * e) if sympy.isprime(n))
    yield p, q, True
    yield p - 1, q, True
    yield composite, None, False
    yield p, composite ^ 1 << bits - 4, False
    yield sympy.prevprime(least(bits)), q, False
    yield p, sympy.nextprime(p), False
    yield p, unfit, False
