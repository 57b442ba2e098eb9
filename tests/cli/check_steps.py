"""Checks the output of `totient ... --steps` line by line, with Python's own integers.

Each check_ function works out what the next line must say, and fails if it says anything else.
Only the random bases of a test are taken from the output.
"""

import math
import random
import re
import subprocess

lines_checked = 0


class Output:
    """The lines that one run of totient has printed."""

    def __init__(self, *words):
        self.command = ["totient", *map(str, words), "--steps"]
        run = subprocess.run(self.command, capture_output=True, text=True)
        self.code = run.returncode
        # The spaces that align a table do not matter.
        self.lines = [" ".join(line.split()) for line in run.stdout.splitlines()]

    def take(self):
        global lines_checked
        lines_checked += 1
        assert self.lines, f"{self.command}: the output ends early"
        return self.lines.pop(0)

    def expect(self, *parts):
        """Checks the next line, which is `parts` with spaces between. A … stands for prose."""
        line = self.take()
        wanted = " ".join(map(str, parts))
        pattern = r"\D*".join(map(re.escape, wanted.split("…")))
        assert re.fullmatch(pattern, line), f"{self.command}:\n   got {line}\nwanted {wanted}"

    def end(self, code):
        assert (self.lines, self.code) == ([], code), (self.command, self.lines, self.code)


def signed(n):
    return f"({n})" if n < 0 else n


def jacobi(a, n):
    a %= n
    sign = 1
    while a:
        while a % 2 == 0:
            a //= 2
            sign *= -1 if n % 8 in (3, 5) else 1
        sign *= -1 if a % 4 == n % 4 == 3 else 1
        a, n = n % a, a
    return sign if n == 1 else 0


def odd_part(n):
    twos = (n & -n).bit_length() - 1
    return n >> twos, twos


def check_gcd(numbers):
    out = Output("gcd", *numbers)
    out.expect("Euclid's algorithm …0.")
    if min(numbers) < 0:
        out.expect("The signs do not matter.")
    so_far = abs(numbers[0])
    for n in map(abs, numbers[1:]):
        a, b = max(so_far, n), min(so_far, n)
        while b:
            out.expect(f"{a} = {a // b} * {b} + {a % b}")
            a, b = b, a % b
        out.expect(f"So gcd({so_far}, {n}) = {math.gcd(so_far, n)}.")
        so_far = a
    out.expect(math.gcd(*numbers))
    out.end(0)


def check_table(out, a, b):
    """Checks the table of the extended algorithm, and returns its x and y for the gcd."""
    out.expect(f"…every row has r = {signed(a)} * x + {signed(b)} * y.")
    out.expect("A new row…")
    out.expect("quotient r x y")
    older = (abs(a), -1 if a < 0 else 1, 0)
    newer = (abs(b), 0, -1 if b < 0 else 1)
    out.expect(*older)
    out.expect(*newer)
    while newer[0]:
        q = older[0] // newer[0]
        older, newer = newer, tuple(old - q * new for old, new in zip(older, newer))
        out.expect(q, *newer)
    _, x, y = older
    assert a * x + b * y == math.gcd(a, b)
    out.expect(
        f"So the gcd is {math.gcd(a, b)} = {signed(a)} * {signed(x)} + {signed(b)} * {signed(y)}."
    )
    return x, y


def check_extended(a, b):
    out = Output("gcd", "--extended", a, b)
    from_table = check_table(out, a, b)
    x, y = map(int, out.lines[-2:])
    assert a * x + b * y == math.gcd(a, b)
    if (x, y) != from_table:
        out.expect(f"The pair x = {x}, y = {y} gives the gcd too.")
    for result in math.gcd(a, b), x, y:
        out.expect(result)
    out.end(0)


def check_reduction(out, a, m):
    if a != a % m:
        out.expect(f"First reduce: {a} = {a % m} (mod {m}).")
    return a % m


def check_inverse(out, a, m):
    """Checks the working of an inverse, and returns the inverse or None."""
    a = check_reduction(out, a, m)
    _, y = check_table(out, m, a)
    if math.gcd(a, m) != 1:
        out.expect("The gcd is not 1, so there is no inverse.")
        return None
    negative = f"{y} = " if y < 0 else ""
    out.expect(f"The inverse of {a} is y = {negative}{pow(a, -1, m)} (mod {m}).")
    return pow(a, -1, m)


def check_modinv(a, m):
    out = Output("modinv", a, m)
    inverse = check_inverse(out, a, m)
    if inverse is not None:
        out.expect(inverse)
    out.end(1 if inverse is None else 0)


def check_modpow(base, exponent, m):
    out = Output("modpow", base, exponent, m)
    if exponent < 0:
        out.expect("The exponent is negative…")
        factor = check_inverse(out, base, m)
        if factor is None:
            return out.end(1)
    else:
        factor = check_reduction(out, base, m)

    bits = f"{abs(exponent):b}"
    out.expect(f"…starts from 1, and reads the bits of {abs(exponent)} = 0b{bits} from the left.")
    out.expect(f"…for a 1 it then multiplies by {factor}.")
    out.expect(f"…each row ends in {factor}^k (mod {m}).")
    out.expect("bit k square multiply")
    for length in range(1, len(bits) + 1):
        k = int(bits[:length], 2)
        if k % 2:
            out.expect(1, k, pow(factor, k - 1, m), pow(factor, k, m))
        else:
            out.expect(0, k, pow(factor, k, m))
    out.expect(f"So {signed(base)}^{exponent} = {pow(base, exponent, m)} (mod {m}).")
    out.expect(pow(base, exponent, m))
    out.end(0)


def check_power(out, a, exponent, n):
    power = pow(a, exponent, n)
    out.expect(f"{a}^{exponent} = {power}{' = -1' if power == n - 1 else ''} (mod {n})")
    return power


def fermat_round(out, a, n):
    """Like the next two, checks the powers of a round, and returns its outcome and its reason."""
    passes = check_power(out, a, n - 1, n) == 1
    return passes, "the power is 1" if passes else "the power is not 1"


def solovay_strassen_round(out, a, n):
    power = check_power(out, a, n // 2, n)
    symbol = jacobi(a, n)
    out.expect(f"The Jacobi symbol is ({a}/{n}) = {symbol}.")
    if symbol == 0:
        return False, "the symbol is 0"
    passes = power == symbol % n
    return passes, f"the power {'equals' if passes else 'differs from'} the symbol"


def miller_rabin_round(out, a, n):
    d, s = odd_part(n - 1)
    for r in range(s + 1):
        power = check_power(out, a, d << r, n)
        if power == 1 and r == 0:
            return True, "the first power is 1"
        if power == n - 1 and r < s:
            return True, "a power is -1"
        if power == 1:
            root = pow(a, d << (r - 1), n)
            factor = math.gcd(root - 1, n)
            assert 1 < factor < n
            out.expect(f"{root} is a square root of 1, so gcd({root} - 1, {n}) = {factor} is a…")
            return False, "1 comes with no -1 before it"
    return False, "the last power is not 1"


def check_rounds(out, method, n, bases, goes_on=False):
    """Checks the rounds of a test. A base of None is random. Returns whether n passes."""
    d, s = odd_part(n - 1)
    if method == "fermat":
        out.expect(f"Fermat's test: if {n} is prime, …a^{n - 1} = 1 (mod {n}).")
        check_round = fermat_round
    elif method == "solovay-strassen":
        out.expect(f"Solovay-Strassen: if {n} is prime, …a^{n // 2} = (a/{n}) (mod {n}).")
        check_round = solovay_strassen_round
    else:
        out.expect(f"Miller-Rabin: {n - 1} = {d} * 2^{s}. Square a^{d} …a^{n - 1} (mod {n}).")
        out.expect(f"If {n} is prime, …the first power is 1, or -1 comes before the last.")
        check_round = miller_rabin_round

    passes_all = True
    for a in bases:
        if a is None:
            a = int(re.fullmatch(r"Base (\d+):", out.lines[0])[1])
            assert 2 <= a <= n - 2
        out.expect(f"Base {a}:")
        if a % n == 0:
            out.expect(f"The round is skipped, because {n} divides the base.")
            continue
        passes, reason = check_round(out, a, n)
        if math.gcd(a, n) > 1:
            out.expect(f"The base shares a factor: gcd({a}, {n}) = {math.gcd(a, n)}.")
        if passes:
            out.expect(f"The round passes, because {reason}.")
            continue
        out.expect(f"The round fails, because {reason}. {a} is a witness.")
        passes_all = False
        if not goes_on:
            break
    return passes_all


def lucas_terms(k, q, n):
    """Returns U(k) and V(k), from the k-th power of x modulo x^2 - x + q."""
    u, constant = 0, 1
    for bit in f"{k:b}":
        u, constant = (u * u + 2 * u * constant) % n, (constant * constant - q * u * u) % n
        if bit == "1":
            u, constant = (u + constant) % n, -q * u % n
    return u, (u + 2 * constant) % n


def check_lucas(out, n):
    out.expect(f"…the first D of 5, -7, 9, -11, ... with the Jacobi symbol (D/{n}) = -1.")
    if math.isqrt(n) ** 2 == n:
        out.expect(f"The test fails, because a square…: {n} = {math.isqrt(n)}^2.")
        return False
    D = 5
    while True:
        out.expect(f"The Jacobi symbol is ({D}/{n}) = {jacobi(D, n)}.")
        if jacobi(D, n) == -1:
            break
        if jacobi(D, n) == 0 and abs(D) < n:
            out.expect(f"The test fails, …gcd({abs(D)}, {n}) = {math.gcd(D, n)}.")
            return False
        D = -D - 2 if D > 0 else -D + 2

    q = (1 - D) // 4
    d, s = odd_part(n + 1)
    out.expect(f"Let Q = (1 - D)/4 = {q}. The sequence U starts with 0, 1, and V with 2, 1.")
    out.expect("In both, each further term is the last one, minus Q times the one before that.")
    claim = f"U({d}) = 0, or V({d} * 2^r) = 0 for an r below {s}"
    out.expect(f"{n + 1} = {d} * 2^{s}. If {n} is prime, then {claim}.")
    terms = [(f"U({d})", lucas_terms(d, q, n)[0])]
    terms += [(f"V({d << r})", lucas_terms(d << r, q, n)[1]) for r in range(s)]
    for name, value in terms:
        out.expect(f"{name} = {value} (mod {n})")
        if value == 0:
            out.expect("The test passes, because a term is 0.")
            return True
    out.expect("The test fails, because no term is 0.")
    return False


def check_bpsw(out, n):
    out.expect("Baillie-PSW is…base 2…")
    return check_rounds(out, "miller-rabin", n, [2]) and check_lucas(out, n)


def check_default(out, n):
    """Checks the default test, apart from its random rounds."""
    if n % 2 == 0:
        out.expect(f"{n} is even: {n} = 2 * {n // 2}.")
        return False
    factor = next((p for p in range(2, 2000) if n % p == 0 and p < n), None)
    if out.lines[0].startswith("Trial division finds a factor"):
        out.expect(f"Trial division finds a factor: {n} = {factor} * {n // factor}.")
        return False
    if n < 2**20:
        assert factor is None
        out.expect(f"Trial division finds no factor up to {math.isqrt(n)}, the square root…")
        return True
    assert factor is None or factor > 29
    out.expect("Trial division by the first few primes finds no factor.")
    if n >= 2**64:
        return check_bpsw(out, n)
    out.expect("No composite of this size…")
    # The bases are Jaeschke's and Sinclair's.
    bases = [2, 7, 61] if n < 2**32 else [2, 325, 9375, 28178, 450775, 9780504, 1795265022]
    return check_rounds(out, "miller-rabin", n, bases)


def check_number(out, n, method, bases):
    """Checks the working for one number, and returns its answer."""
    if n < 2:
        out.expect("A number below 2 is neither prime nor composite.")
        return "not prime"
    if n < 4:
        out.expect(f"{n} is prime, and too small for a test.")
        return "prime"

    is_exact = False
    if n % 2 == 0 and method != "fermat":
        out.expect(f"{n} is even: {n} = 2 * {n // 2}.")
        passes = False
    elif method == "lucas":
        passes = check_lucas(out, n)
    elif method == "bpsw":
        passes = check_bpsw(out, n)
    elif method == "auto":
        passes = check_default(out, n)
        is_exact = n < 2**64
        if passes and not is_exact:
            out.expect("The default test ends with more rounds of Miller-Rabin.")
            passes = check_rounds(out, "miller-rabin", n, bases or [None] * 8, goes_on=bool(bases))
        elif bases:
            out.expect("The default test has not needed --bases…")
    else:
        passes = check_rounds(out, method, n, bases or [None] * 3, goes_on=bool(bases))
        if bases and all(a % n == 0 for a in bases):
            out.expect("No round has run, so the default test decides.")
            passes = check_default(out, n)
            is_exact = n < 2**64
    return "composite" if not passes else "prime" if is_exact else "probable prime"


def check_isprime(numbers, method, bases=None):
    if bases:
        flags = ["--bases", ",".join(map(str, bases))]
    else:
        flags = [] if method in ("auto", "lucas", "bpsw") else ["--rounds", 3]
    out = Output("isprime", "--method", method, *flags, *numbers)
    answers = []
    for n in numbers:
        answers.append(check_number(out, n, method, bases))
        out.expect(f"{n}: {answers[-1]}")
    out.end(0 if all(answer in ("prime", "probable prime") for answer in answers) else 1)


def main():
    generator = random.Random(26)

    def draw():
        return generator.getrandbits(generator.choice([1, 3, 8, 20, 64, 200, 512]))

    def draw_signed():
        return draw() * generator.choice([1, 1, -1])

    for a in range(-4, 5):
        for b in range(-4, 5):
            check_extended(a, b)
    for _ in range(60):
        check_gcd([draw_signed() for _ in range(generator.randint(2, 4))])
        check_extended(draw_signed(), draw_signed())
        check_modinv(draw_signed(), draw() or 1)
        check_modpow(draw_signed(), draw_signed(), draw() or 1)

    pseudoprimes = [341, 561, 1105, 1729, 2047, 5459, 5777, 3215031751, 3825123056546413051]
    pseudoprimes += [2**64 + 1, 2**67 - 1, 318665857834031151167461]
    primes = [2**19 - 1, 2**31 - 1, 2**61 - 1, 2**89 - 1, 2**255 - 19, 2**512 - 569]
    numbers = [*range(-1, 130), 2**65, *pseudoprimes, *primes, *(draw() | 1 for _ in range(40))]
    for method in "auto", "fermat", "solovay-strassen", "miller-rabin":
        check_isprime(numbers, method)
        check_isprime(primes, method)
        check_isprime(numbers, method, [2, 3, 50, 126])
        check_isprime(numbers, method, [2**65 * 315 * (2**67 - 1) * (2**89 - 1)])
    for method in "lucas", "bpsw":
        check_isprime(numbers, method)
    print(lines_checked, "lines checked")


main()
