//! RSA Laboratories' PKCS #1 examples: a `# Label:` line, then its bytes. All use SHA-1.

use super::case::Case;

/// Each label, in both of its wordings, with the name that the other formats give the field.
const LABELS: [(&str, &[&str]); 13] = [
    ("n", &["RSA modulus n", "Modulus"]),
    ("e", &["RSA public exponent e", "Public exponent"]),
    ("d", &["RSA private exponent d", "Exponent"]),
    ("p", &["Prime p", "Prime 1"]),
    ("q", &["Prime q", "Prime 2"]),
    ("dP", &["p's CRT exponent dP", "Prime exponent 1"]),
    ("dQ", &["q's CRT exponent dQ", "Prime exponent 2"]),
    ("qInv", &["CRT coefficient qInv", "Coefficient"]),
    ("Msg", &["Message to be encrypted", "Message to be signed", "Message"]),
    ("Seed", &["Seed"]),
    ("SaltVal", &["Salt"]),
    ("CT", &["Encryption"]),
    ("S", &["Signature"]),
];

pub fn cases(text: &str) -> Vec<Case> {
    let (mut blocks, mut in_value, mut oaep) = (Vec::<Case>::new(), false, false);
    for (line, number) in text.lines().map(str::trim).zip(1..) {
        let Some(comment) = line.strip_prefix('#').map(str::trim) else {
            let field = blocks.last_mut().and_then(|block| block.fields.last_mut());
            in_value &= !line.starts_with("===");
            field.filter(|_| in_value).into_iter().for_each(|field| field.value += line);
            continue;
        };
        oaep = if comment.contains("Encryption Example") { comment.contains("OAEP") } else { oaep };
        let label = comment
            .strip_suffix(':')
            .and_then(|label| LABELS.iter().find(|(_, wordings)| wordings.contains(&label)));
        in_value = label.is_some();
        let Some(&(name, _)) = label else { continue };
        // A modulus starts a key, and a message an example. Of a key given twice, the private one counts.
        if name == "n" || name == "Msg" {
            blocks.push(Case::default());
        }
        if let Some(block) = blocks.last_mut() {
            if name == "CT" && oaep {
                block.add("Padding", "OAEP", number);
            }
            block.add(name, "", number);
        }
    }

    let (mut cases, mut key) = (Vec::new(), Case::default());
    for mut block in blocks {
        if block.has("n") {
            key = block;
        } else if key.has("n") {
            block.add("SHAAlg", "SHA1", block.line);
            block.fields.extend_from_slice(&key.fields);
            cases.push(block);
        }
    }
    cases
}
