// Has Java's default providers answer every mode of `totient vectors --generate`.
//
//     java WithJava.java < prompt.json > response.json
//
// This file only translates, and adds no check of its own.

import java.math.BigInteger;
import java.security.*;
import java.security.interfaces.RSAPrivateCrtKey;
import java.security.spec.*;
import java.util.*;
import java.util.regex.*;
import javax.crypto.Cipher;
import javax.crypto.spec.*;

public class WithJava {
    static final HexFormat HEX = HexFormat.of();

    /** A JSON object. Each value that is not an array is kept as its text. */
    record Fields(Map<String, String> values, List<Fields> children) {
        String text(String name) {
            return values.get(name);
        }

        byte[] bytes(String name) {
            return HEX.parseHex(text(name));
        }

        BigInteger number(String name) {
            return new BigInteger(text(name), 16);
        }

        int count(String name) {
            return Integer.parseInt(text(name));
        }

        String hash(String name) {
            return text(name).replace("SHA2-", "SHA-");
        }
    }

    /** Reads the objects of an array, after its "[". In the questions no object has two arrays. */
    static List<Fields> readArray(Iterator<String> tokens) {
        List<Fields> objects = new ArrayList<>();
        while (tokens.next().equals("{")) {
            Map<String, String> values = new HashMap<>();
            List<Fields> children = List.of();
            for (String name = tokens.next(); !name.equals("}"); name = tokens.next()) {
                String value = tokens.next();
                if (value.equals("[")) {
                    children = readArray(tokens);
                } else {
                    values.put(name.replace("\"", ""), value.replace("\"", ""));
                }
            }
            objects.add(new Fields(values, children));
        }
        return objects;
    }

    static String member(String name, byte[] bytes) {
        return "\"" + name + "\": \"" + HEX.formatHex(bytes) + "\"";
    }

    static String member(String name, BigInteger number) {
        return member(name, number.toByteArray());
    }

    static String publicMembers(RSAPrivateCrtKey key) {
        return member("n", key.getModulus()) + ", " + member("e", key.getPublicExponent());
    }

    static PublicKey publicKey(Fields group) throws GeneralSecurityException {
        var numbers = new RSAPublicKeySpec(group.number("n"), group.number("e"));
        return KeyFactory.getInstance("RSA").generatePublic(numbers);
    }

    static PrivateKey privateKey(Fields group) throws GeneralSecurityException {
        var numbers = new RSAPrivateCrtKeySpec(
                group.number("n"), group.number("e"), group.number("d"), group.number("p"),
                group.number("q"), group.number("dmp1"), group.number("dmq1"), group.number("iqmp"));
        return KeyFactory.getInstance("RSA").generatePrivate(numbers);
    }

    static RSAPrivateCrtKey generateKey(Fields group) throws GeneralSecurityException {
        var generator = KeyPairGenerator.getInstance("RSA");
        generator.initialize(group.count("modulo"));
        return (RSAPrivateCrtKey) generator.generateKeyPair().getPrivate();
    }

    static Signature signature(Fields group) throws GeneralSecurityException {
        String hash = group.hash("hashAlg");
        if (!group.text("sigType").equals("pss")) {
            return Signature.getInstance(hash.replace("-", "") + "withRSA");
        }
        var signature = Signature.getInstance("RSASSA-PSS");
        var mask = new MGF1ParameterSpec(hash);
        signature.setParameter(new PSSParameterSpec(hash, "MGF1", mask, group.count("saltLen"), 1));
        return signature;
    }

    static Cipher cipher(Fields group, int direction, Key key) throws GeneralSecurityException {
        if (!group.text("encType").equals("oaep")) {
            var cipher = Cipher.getInstance("RSA/ECB/PKCS1Padding");
            cipher.init(direction, key);
            return cipher;
        }
        var cipher = Cipher.getInstance("RSA/ECB/OAEPPadding");
        var mask = new MGF1ParameterSpec(group.hash("mgfHashAlg"));
        var label = new PSource.PSpecified(group.bytes("label"));
        cipher.init(direction, key, new OAEPParameterSpec(group.hash("hashAlg"), "MGF1", mask, label));
        return cipher;
    }

    /** Returns the members of the answer to one test. Only sigGen has a signing key. */
    static String answer(String mode, Fields group, Fields test, PrivateKey signingKey)
            throws GeneralSecurityException {
        switch (mode) {
            case "sigVer" -> {
                var verifier = signature(group);
                verifier.initVerify(publicKey(group));
                verifier.update(test.bytes("message"));
                return "\"testPassed\": " + verifier.verify(test.bytes("signature"));
            }
            case "sigGen" -> {
                var signer = signature(group);
                signer.initSign(signingKey);
                signer.update(test.bytes("message"));
                return member("signature", signer.sign());
            }
            case "keyGen" -> {
                var key = generateKey(group);
                String privateMembers = group.text("keyFormat").equals("crt")
                        ? String.join(", ", member("dmp1", key.getPrimeExponentP()),
                                member("dmq1", key.getPrimeExponentQ()),
                                member("iqmp", key.getCrtCoefficient()))
                        : member("d", key.getPrivateExponent());
                return String.join(", ", publicMembers(key), member("p", key.getPrimeP()),
                        member("q", key.getPrimeQ()), privateMembers);
            }
            case "decrypt" -> {
                var cipher = cipher(group, Cipher.DECRYPT_MODE, privateKey(group));
                return member("pt", cipher.doFinal(test.bytes("ct")));
            }
            case "encrypt" -> {
                var cipher = cipher(group, Cipher.ENCRYPT_MODE, publicKey(group));
                return member("ct", cipher.doFinal(test.bytes("pt")));
            }
            case "primality" -> {
                return "\"testPassed\": " + test.number("candidate").isProbablePrime(128);
            }
            default -> throw new IllegalArgumentException("unknown mode " + mode);
        }
    }

    static String answerGroup(String mode, Fields group) throws GeneralSecurityException {
        RSAPrivateCrtKey signingKey = mode.equals("sigGen") ? generateKey(group) : null;
        var tests = new StringJoiner(",\n", "[\n", "]");
        for (Fields test : group.children()) {
            String members;
            try {
                members = answer(mode, group, test, signingKey);
            } catch (GeneralSecurityException rejection) {
                members = "\"testPassed\": false";
            }
            tests.add("{\"tcId\": " + test.text("tcId") + ", " + members + "}");
        }

        String key = signingKey == null ? "" : publicMembers(signingKey) + ", ";
        return "{\"tgId\": " + group.text("tgId") + ", " + key + "\"tests\": " + tests + "}";
    }

    public static void main(String[] arguments) throws Exception {
        String json = new String(System.in.readAllBytes());
        var token = Pattern.compile("\"[^\"]*\"|\\w+|[\\[\\]{}]");
        var tokens = token.matcher(json).results().map(MatchResult::group).skip(1).iterator();

        var sets = new StringJoiner(",\n", "[", "]");
        for (Fields set : readArray(tokens)) {
            var groups = new StringJoiner(",\n", "[\n", "]");
            for (Fields group : set.children()) {
                groups.add(answerGroup(set.text("mode"), group));
            }
            sets.add("{\"vsId\": " + set.text("vsId") + ", \"testGroups\": " + groups + "}");
        }
        System.out.println(sets);
    }
}
