"""A vector set for every mode and revision of ACVP's RSA, in the files that NIST's server writes.

A group is its members, those that its answer adds, and its tests. A test is a question and an answer.
"""

import json

from . import primes
from .keys import Key

HASHES = {
    "SHA-1": "sha1",
    **{f"SHA2-{size}": "sha" + size.replace("/", "-") for size in ("224", "256", "384", "512", "512/224", "512/256")},
    **{f"SHA3-{size}": f"sha3-{size}" for size in (224, 256, 384, 512)},
    "SHAKE-128": "shake-128",
    "SHAKE-256": "shake-256",
}
METHODS = {
    2: "provable", 3: "probable", 4: "provableWithProvableAux", 5: "probableWithProvableAux", 6: "probableWithProbableAux"}


def hexed(**members):
    def text(value):
        if isinstance(value, int):
            value = value.to_bytes((value.bit_length() + 7) // 8, "big")
        return value.hex().upper() if isinstance(value, bytes) else value

    return {name: text(value) for name, value in members.items()}


def schemes(revision):
    """The members of a group for each padding, hash and mask."""
    if revision == "FIPS186-4":
        yield from ({"sigType": "ansx9.31", "hashAlg": name, "saltLen": 0} for name in list(HASHES)[:7])
        yield {"sigType": "pkcs1v1.5", "hashAlg": "SHA-1", "saltLen": 7}
        yield {"sigType": "pss", "hashAlg": "SHA2-512/224", "saltLen": 0}
        return
    for name in "SHA2-512/256", "SHA3-224", "SHA3-512":
        yield {"sigType": "pkcs1v1.5", "hashAlg": name, "saltLen": 0, "maskFunction": "none"}
    for name, salt_len in ("SHA3-384", 48), ("SHAKE-128", 1), ("SHAKE-256", 64):
        for mask in "mgf1", "shake-128", "shake-256":
            yield {"sigType": "pss", "hashAlg": name, "saltLen": salt_len, "maskFunction": mask}


def signed(rng, key, scheme, more_salt=0):
    message, salt = rng.randbytes(16), rng.randbytes(scheme["saltLen"] + more_salt)
    mask = scheme.get("maskFunction", "mgf1")
    return message, key.sign(scheme["sigType"], HASHES[scheme["hashAlg"]], message, salt, mask)


def sig_ver(rng, key, revision):
    for scheme in schemes(revision):
        message, signature = signed(rng, key, scheme)
        wrong = signed(rng, key, scheme, 1) if scheme["sigType"] == "pss" else (message + b"!", signature)
        cases = (message, signature, True), (*wrong, False)
        tests = [(hexed(message=m, signature=s), {"testPassed": valid}) for m, s, valid in cases]
        yield scheme | {"modulo": 2048, "testType": "GDT"} | hexed(n=key.n, e=key.e), {}, tests


def sig_gen(rng, key, revision):
    for scheme in schemes(revision):
        message, signature = signed(rng, key, scheme)
        tests = [(hexed(message=message), hexed(signature=signature))]
        yield scheme | {"modulo": 2048, "testType": "GDT", "conformance": ""}, hexed(n=key.n, e=key.e), tests


def private_parts(key, form):
    return hexed(d=key.d) if form == "standard" else hexed(**key.crt)


def primitive(rng, key, revision, names, in_range):
    for form in "standard", "crt":
        parts = hexed(n=key.n, e=key.e, d=b"", dmp1=b"", dmq1=b"", iqmp=b"") | private_parts(key, form)
        parts |= {} if (revision, form) == ("1.0", "standard") else hexed(p=key.p, q=key.q)
        values = [rng.randrange(key.n), key.n, key.n + 2] + ([] if revision == "1.0" else [0, 1, key.n - 1])
        tests = []
        for block, passes in ((key.block(value), in_range(value)) for value in values):
            result = hexed(**{names[1]: key.root(block)}) if passes else {}
            tests.append((hexed(**{names[0]: block}) | parts, {"testPassed": passes} | result))
        yield {"modulo": 2048, "testType": "AFT", "keyFormat" if revision == "1.0" else "keyMode": form}, {}, tests


def decryption_list(rng, key):
    questions, answers = [], []
    for passes in True, False, True:
        ciphertext = key.block(rng.randrange(2, key.n - 1) if passes else rng.randrange(key.n, 2**2048))
        questions.append(hexed(cipherText=ciphertext))
        # NIST's own refusals come with any number of the right length for n.
        answer = hexed(plainText=key.root(ciphertext), e=key.e, n=key.n) if passes else hexed(e=key.e, n=key.n - 1)
        answers.append(answer | {"testPassed": passes})
    members = {"modulo": 2048, "totalTestCases": 3, "totalFailingCases": 1, "testType": "AFT"}
    yield members, {}, [({"resultsArray": questions}, {"resultsArray": answers})]


def key_gen(rng, revision):
    """Under FIPS 186-4 the server chooses the inputs. Under 186-5 the module does, but for a fixed exponent."""
    is_new = revision == "FIPS186-5"
    bits, form, residues = (2048, "crt", (3, 5)) if is_new else (1024, "standard", (0, 0))
    for section, name in zip(METHODS, ("SHA2-224", None, "SHA2-512/256", "SHA3-256", None)):
        e = 65537 if is_new and section == 6 else rng.getrandbits(40) | 1
        inputs, p, q = primes.make(rng, section, bits, e, HASHES.get(name), residues)
        key, inputs, by_server = Key(e, p, q), hexed(**inputs, e=e), not is_new and section != 3
        members = {"infoGeneratedByServer": by_server, "modulo": bits, "testType": "GDT" if section == 3 else "AFT"}
        members |= {"keyFormat": form, "randPQ": METHODS[section] if is_new else f"B.3.{section}"}
        members |= {"pubExp": "fixed", "fixedPubExp": "010001"} if e == 65537 else {"pubExp": "random"}
        members |= ({"hashAlg": name} if name else {}) | (dict(zip(("pMod8", "qMod8"), residues)) if is_new else {})
        answer = inputs | hexed(n=key.n, p=p, q=q) | private_parts(key, form)
        yield members, {}, [(inputs if by_server else {"deferred": True}, answer)]
    if not is_new:
        cases = primes.candidates(rng, bits, 65537)
        tests = [(hexed(e=65537, p=p, q=q or b""), {"testPassed": taken}) for p, q, taken in cases]
        yield {"infoGeneratedByServer": False, "modulo": bits, "testType": "KAT", "randPQ": "B.3.3"}, {}, tests


def merged(question, answer):
    both = question | answer
    if "resultsArray" in both:
        both["resultsArray"] = [a | b for a, b in zip(question["resultsArray"], answer["resultsArray"])]
    return both


def write_set(folder, mode, revision, groups):
    folder, groups = folder / f"{mode}-{revision}", list(groups)
    folder.mkdir(parents=True, exist_ok=True)
    projections = {"prompt": lambda question, _: question, "expectedResults": lambda _, answer: answer}
    # One revision of each mode is enough to show the file that holds both.
    if revision in ("FIPS186-5", "1.0"):
        projections["internalProjection"] = merged
    for name, project in projections.items():
        numbers = iter(range(1, 1000))
        written = [
            {"tgId": number, **project(members, added), "tests": [{"tcId": next(numbers), **project(*t)} for t in tests]}
            for number, (members, added, tests) in enumerate(groups, 1)]
        vector_set = {"vsId": 0, "algorithm": "RSA", "mode": mode, "revision": revision, "testGroups": written}
        (folder / f"{name}.json").write_text(json.dumps(vector_set, indent=2) + "\n")


def write(rng, folder):
    key = Key.random(rng, 2048)
    for revision in "FIPS186-4", "FIPS186-5":
        write_set(folder, "sigVer", revision, sig_ver(rng, key, revision))
        write_set(folder, "sigGen", revision, sig_gen(rng, key, revision))
        write_set(folder, "keyGen", revision, key_gen(rng, revision))
    for revision in "1.0", "2.0":
        groups = primitive(rng, key, revision, ("message", "signature"), lambda m: m < key.n)
        write_set(folder, "signaturePrimitive", revision, groups)
    write_set(folder, "DecryptionPrimitive", "1.0", decryption_list(rng, key))
    groups = primitive(rng, key, "Sp800-56Br2", ("ct", "pt"), lambda c: 1 < c < key.n - 1)
    write_set(folder, "decryptionPrimitive", "Sp800-56Br2", groups)
