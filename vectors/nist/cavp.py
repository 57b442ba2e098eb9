"""A request and its response for every test of CAVP's RSA, with the quirks of NIST's files.

A file is a list of paragraphs. A paragraph is a text, or a request's fields and then the response's.
"""

from . import primes
from .keys import Key

HASHES = {"SHA1": "sha1", "SHA224": "sha224", "SHA384": "sha384", "SHA512224": "sha512-224", "SHA512256": "sha512-256"}
SALTS = {"SHA1": 20, "SHA224": 0, "SHA384": 33, "SHA512224": 1, "SHA512256": 32}
COMBINATIONS = (
    "# Combinations selected:Mod Size 1024 with SHA-1(Salt len: 20); SHA-224(Salt len: 0); SHA-384(Salt len: 33); "
    "SHA-512/224(Salt len: 1); SHA-512/256(Salt len: 32);; Mod Size 2048 with SHA-1(Salt len: 5);")
PADDINGS = {"15": ("pkcs1v1.5", "PKCS#1 Ver 1.5"), "PSS": ("pss", "RSA PKCS#1 RSASSA-PSS"), "931": ("ansx9.31", "RSA (X9.31)")}


def lines(fields):
    def text(value):
        return f"{value:x}" if isinstance(value, int) else value.hex() if isinstance(value, bytes) else value

    return "\n".join(f"{name} = {text(value)}" for name, value in fields.items())


def signed(rng, key, padding, name):
    message, salt = rng.randbytes(16), rng.randbytes(SALTS[name] if padding == "pss" else 0)
    if (padding, name) == ("ansx9.31", "SHA512256"):
        return message, salt, key.x931(HASHES[name], message, 0x40)
    return message, salt, key.sign(padding, HASHES[name], message, salt)


def sig_gen(rng, key, padding, private):
    """The exponent stands in the first case alone, unless d is with it."""
    yield "[mod = 1024]"
    yield {}, {"n": key.n}
    if private:
        yield {}, {"e": key.block(key.e), "d": key.d}
    for name in HASHES:
        message, salt, signature = signed(rng, key, padding, name)
        first = {"e": key.block(key.e)} if name == "SHA1" and not private else {}
        last = {"SaltVal": salt or b"\0"} if padding == "pss" and private else {}
        yield {"SHAAlg": name, "Msg": message}, first | {"SHAAlg": name, "Msg": message, "S": signature} | last


def sig_ver(rng, key, padding):
    """Every case has a SaltVal, whatever its padding, and S has no leading zeros."""
    yield "[mod = 1024]"
    yield {"n": key.n}, {"n": key.n}
    for name in HASHES:
        message, salt, signature = signed(rng, key, padding, name)
        while name == "SHA1" and signature[0]:
            message, salt, signature = signed(rng, key, padding, name)
        for e, result in (key.e, "P"), (key.e + 2, "F (2 - Public Key e changed )"):
            question = {"SHAAlg": name, "e": e, "Msg": message, "S": int.from_bytes(signature, "big")}
            yield question, question | {"SaltVal": salt or b"\0", "Result": result}


def primitive(rng, key, is_decryption):
    yield "[mod = 1024]"
    for count, value in enumerate((rng.randrange(key.n), key.n + 1, rng.randrange(key.n))):
        root = key.root(key.block(value)) if value < key.n else None
        start = {"COUNT": str(count), "n": key.n, "e": key.e}
        if is_decryption:
            result = {"Result": "Pass", "k": root} if root else {"Result": "Fail"}
            yield {"COUNT": str(count), "c": value}, start | {"c": value} | result
        else:
            question = start | {"p": key.p, "q": key.q, "d": key.d, "EM": value}
            yield question, question | {"S": root or "FAIL (EM larger than modulus value)"}


def key_fields(e, p, q):
    key = Key(e, p, q)
    return {"p": p, "q": q, "n": key.n, "d": key.d}


def key_gen_x931(rng):
    yield "[mod = 1024]"
    for e in 3, 17, 65537:
        inputs, p, q = primes.make(rng, 6, 1024, e)
        names = {"xp1": "xP1", "xp2": "xP2", "Xp": "xP", "xq1": "xQ1", "xq2": "xQ2", "Xq": "xQ"}
        question = {"e": e} | {ours: inputs[theirs] for ours, theirs in names.items()}
        yield question, question | key_fields(e, p, q)


def key_gen(rng):
    methods = {2: "ProvRP", 3: "Probable Random Primes", 4: "ProvPC", 5: "BothPC", 6: "ProbPC"}
    for (section, method), name in zip(methods.items(), ("SHA1", None, "SHA384", "SHA512224", None)):
        details = ([f"[hash = {name}]"] if name else []) + (["[Table for M-R Test = C.2]"] if section in (3, 5, 6) else [])
        yield "\n".join([f"[PrimeMethod = {method}]", "[mod = 1024]", *details])
        yield {"N": "2"}, {}
        for e in 0x100000001, rng.getrandbits(24) | 1 << 23 | 1:
            inputs, p, q = primes.make(rng, section, 1024, e, HASHES.get(name))
            lengths = {f"bitlen{i}": str(length) for i, length in enumerate(inputs.pop("bitlens", []), 1)}
            inputs = {field.capitalize() if field[0] == "x" else field: x for field, x in inputs.items()}
            yield {}, {"e": e} | lengths | inputs | key_fields(e, p, q)


def key_gen_known_answers(rng):
    yield "[PrimeMethod = Probable Random Primes]\n[mod = 1024]\n[Table for M-R Test = C.3]"
    for p, q, taken in primes.candidates(rng, 1024, 65537):
        question = {"e": 65537, "prandom": p, "qrandom": q or 0}
        yield question, question | {"Result": "P" if taken else "F"}


def write_test(folder, name, title, paragraphs, endings=("req", "rsp")):
    head = f'# CAVS 11.4\n# "{title}" information for "generate.py"' + (f"\n{COMBINATIONS}" if "PSS" in title else "")
    paragraphs = [head, *paragraphs]
    for side, ending in enumerate(endings):
        texts = (paragraph if isinstance(paragraph, str) else lines(paragraph[side]) for paragraph in paragraphs)
        if ending:
            (folder / f"{name}.{ending}").write_text("\n\n".join(filter(None, texts)) + "\n")


def write(rng, folder):
    folder.mkdir(parents=True, exist_ok=True)
    key = Key.random(rng, 1024)
    for short, (padding, title) in PADDINGS.items():
        write_test(folder, f"SigGen{short}", f"SigGen {title}", sig_gen(rng, key, padding, False))
        write_test(folder, f"SigGen{short}", f"SigGen {title}", sig_gen(rng, key, padding, True), (None, "txt"))
        write_test(folder, f"SigVer{short}", f"FIPS186-3 - SigVer {title}", sig_ver(rng, key, padding))
    write_test(folder, "RSADP", "RSADP Component (from SP800-56B)", primitive(rng, key, True))
    write_test(folder, "RSASP1", "RSASP1", primitive(rng, key, False))
    write_test(folder, "KeyGen931", "KeyGen RSA (X9.31)", key_gen_x931(rng))
    write_test(folder, "KeyGen", "FIPS186-3 - KeyGen", key_gen(rng))
    title = "FIPS186-3 - KeyGen - Random Probably Prime Known Answer Test"
    write_test(folder, "KeyGenKAT", title, key_gen_known_answers(rng))
