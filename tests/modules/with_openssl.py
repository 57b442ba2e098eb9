"""Has OpenSSL answer every mode of `totient vectors --generate`.

    python3 with_openssl.py < prompt.json > response.json

RSA goes through pyca/cryptography, and primality through the program `openssl prime`. This file only
translates, and adds no check of its own.
"""

import functools
import json
import subprocess
import sys

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import padding, rsa

HASHES = {
    "SHA-1": hashes.SHA1(),
    "SHA2-256": hashes.SHA256(),
    "SHA2-384": hashes.SHA384(),
    "SHA2-512": hashes.SHA512(),
}


def to_hex(number):
    return number.to_bytes((number.bit_length() + 7) // 8, "big").hex()


def public_numbers(group):
    return rsa.RSAPublicNumbers(int(group["e"], 16), int(group["n"], 16))


@functools.cache
def load_private_key(public, *numbers):
    return rsa.RSAPrivateNumbers(*numbers, public).private_key()


def private_key(group):
    numbers = (int(group[name], 16) for name in ["p", "q", "d", "dmp1", "dmq1", "iqmp"])
    return load_private_key(public_numbers(group), *numbers)


@functools.cache
def signing_key(bits):
    return rsa.generate_private_key(65537, bits)


def signature_scheme(group):
    algorithm = HASHES[group["hashAlg"]]
    if group["sigType"] == "pss":
        return padding.PSS(padding.MGF1(algorithm), group["saltLen"]), algorithm
    return padding.PKCS1v15(), algorithm


def encryption_scheme(group):
    if group["encType"] == "oaep":
        mask = padding.MGF1(HASHES[group["mgfHashAlg"]])
        return padding.OAEP(mask, HASHES[group["hashAlg"]], bytes.fromhex(group["label"]) or None)
    return padding.PKCS1v15()


def verify(group, test):
    key = public_numbers(group).public_key()
    key.verify(bytes.fromhex(test["signature"]), bytes.fromhex(test["message"]), *signature_scheme(group))
    return {"testPassed": True}


def sign(group, test):
    key = signing_key(group["modulo"])
    return {"signature": key.sign(bytes.fromhex(test["message"]), *signature_scheme(group)).hex()}


def make_key(group, test):
    key = rsa.generate_private_key(int(group["fixedPubExp"], 16), group["modulo"]).private_numbers()
    names = ["p", "q", "dmp1", "dmq1", "iqmp"] if group["keyFormat"] == "crt" else ["p", "q", "d"]
    answer = {name: to_hex(getattr(key, name)) for name in names}
    return {"n": to_hex(key.public_numbers.n), "e": to_hex(key.public_numbers.e), **answer}


def decrypt(group, test):
    return {"pt": private_key(group).decrypt(bytes.fromhex(test["ct"]), encryption_scheme(group)).hex()}


def encrypt(group, test):
    key = public_numbers(group).public_key()
    return {"ct": key.encrypt(bytes.fromhex(test["pt"]), encryption_scheme(group)).hex()}


def test_primality(group, test):
    verdict = subprocess.check_output(["openssl", "prime", "-hex", test["candidate"]], text=True)
    return {"testPassed": "is not prime" not in verdict}


MODES = {
    "sigVer": verify,
    "sigGen": sign,
    "keyGen": make_key,
    "decrypt": decrypt,
    "encrypt": encrypt,
    "primality": test_primality,
}


def answer_group(mode, group):
    answers = {"tgId": group["tgId"], "tests": []}
    if mode == "sigGen":
        public = signing_key(group["modulo"]).public_key().public_numbers()
        answers |= {"n": to_hex(public.n), "e": to_hex(public.e)}

    for test in group["tests"]:
        try:
            answer = MODES[mode](group, test)
        except (InvalidSignature, ValueError):
            answer = {"testPassed": False}
        answers["tests"].append({"tcId": test["tcId"], **answer})
    return answers


def answer_set(questions):
    groups = [answer_group(questions["mode"], group) for group in questions["testGroups"]]
    return {"vsId": questions["vsId"], "testGroups": groups}


json.dump([answer_set(questions) for questions in json.load(sys.stdin)], sys.stdout, indent=1)
