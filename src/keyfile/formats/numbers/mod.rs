//! Reads a key that is written as its numbers: lines of `n = …`, what `openssl rsa -text` prints,
//! or members of JSON or XML.
//!
//! The parser collects all the `name = value` pairs, ignores the names that it does not know, and
//! then builds keys. The only default is 65537 for e, and a key is refused rather than given that
//! default if the text states another e.
//!
//! Names such as `n` and `p` are common in any code, so most rules ask whether a number is *long*:
//! it has 40 digits or more, as the modulus and the secrets of any real key do.
//!
//! | file | job |
//! | --- | --- |
//! | `assignment.rs`, `literal.rs` | the name and the value of one assignment |
//! | `value.rs` | the digits of a number, and their base |
//! | `block.rs` | assignments that follow one another |
//! | `text.rs` | which blocks of a text are one key, and which e is whose |
//! | `key.rs` | from the numbers to an entry |

mod assignment;
mod block;
mod key;
mod literal;
mod text;
mod value;

use std::ops::Range;

use assignment::Component;
use block::{Block, Pair};
use text::SharedExponent;
use value::Value;

use super::record;
use crate::encoding::tree::Node;
use crate::keyfile::cause::Cause;
use crate::keyfile::components::StatedNumbers;
use crate::keyfile::entry::{Content, Entry};
use crate::keyfile::key::Format;
use crate::keyfile::warning::Warning;
use crate::search::{RecordMatch, ScatteredMatch};

/// Reads the keys that `text` has as assignments, outside the ranges in `taken`.
pub(crate) fn read_text(
    text: &str,
    taken: &[Range<usize>],
) -> impl Iterator<Item = ScatteredMatch<Entry>> + use<> {
    let (blocks, shared) = text::keys(text, taken);
    blocks.into_iter().map(move |block| ScatteredMatch {
        item: key::entry(&block, &shared),
        pairs: block.spans,
    })
}

/// Reads a JSON object or an XML element whose members are the numbers of a key.
pub(crate) fn read_record(record: &Node) -> Option<RecordMatch<Entry>> {
    let mut block = Block::default();
    for member in &record.children {
        if let Some(component) = Component::named(member.raw_name())
            && component != Component::CrtValue
            && let Some(value) = member_value(member)
        {
            block.set(Pair {
                component,
                value,
                // Offsets only serve to pair the moduli of a text with its exponents.
                start: 0,
            });
        }
    }
    if !block.is_key() {
        return None;
    }

    let entry = match record::check_closed(record) {
        Ok(()) => key::entry(&block, &SharedExponent::NotStated),
        Err(error) => Entry::unusable(Format::Numbers, key::role(&block), error),
    };
    Some(RecordMatch {
        item: entry,
        // The other members are searched for more keys.
        owns_child: |name| Component::named(name).is_some(),
    })
}

/// Reads a member that has digits or a list of bytes. Returns `None` if it is empty.
fn member_value(member: &Node) -> Option<Value> {
    let digits = member.text_bytes();
    if !digits.is_empty() {
        return Some(Value::new(str::from_utf8(&digits).unwrap_or("")));
    }
    if member.children.is_empty() {
        return None;
    }
    match member.as_byte_list() {
        Some(bytes) => Some(Value::from_bytes(&bytes)),
        None => Some(Value::invalid("")),
    }
}

/// Refuses each of `entries` that was given e = 65537, if `content` states another e where the
/// entry's own parser could not see it: in another string, or at another level of a document.
pub(crate) fn refuse_wrong_defaults(content: &[u8], entries: &mut [Entry]) {
    let has_default = |entry: &Entry| entry.warnings.contains(&Warning::AssumedExponent);
    if !entries.iter().any(has_default) {
        return;
    }
    let decoded = crate::encoding::text::decode(content);
    if !text::states_unusual_exponent(&decoded) {
        return;
    }

    for entry in entries {
        if has_default(entry)
            && let Some(key) = entry.public.take()
        {
            entry.content = Content::Unusable(Cause::ExponentOwner.error());
            entry.warnings.clear();
            entry.stated = Some(Box::new(StatedNumbers {
                modulus: key.modulus().clone(),
                exponent: None,
            }));
        }
    }
}

#[cfg(all(test, feature = "cli"))]
mod tests {
    use super::*;
    use crate::keyfile::EntryKind;
    use crate::keyfile::tests::{KEYS, listing, only_entry};
    use crate::num::BigUint;

    /// Fills in `template`, in decimal: the moduli of two keys for `$A` and `$B`, and the primes of
    /// the first for `$P` and `$Q`.
    fn filled(template: &str) -> String {
        let [p, q] = [0, 1].map(|i| BigUint::from_be_bytes(&KEYS[0].primes()[i]).to_string());
        let [a, b] = [0, 1].map(|i| KEYS[i].public_key().modulus().to_string());
        let text = template.replace("$A", &a).replace("$B", &b);
        text.replace("$P", &p).replace("$Q", &q)
    }

    /// Returns the exponent of each entry, or `None` where the entry is refused.
    fn exponents(template: &str) -> Vec<Option<u64>> {
        let entries = listing(&filled(template)).entries;
        let exponent = |entry: &Entry| Some(entry.public_key()?.exponent().low_word());
        entries.iter().map(exponent).collect()
    }

    #[test]
    fn a_stated_e_is_used_whatever_stands_between() {
        for template in [
            "n=$A, c=$B, e=3",
            "n = $A\nflag = 'x y'\ne = 3",
            "e = 3\nprint(\"hello\")\n\nn = $A",
            "n = $A # the modulus\ne = 3",
            "n = $A\nThe exponent is small.\npublic exponent: 3",
            "n = $A\nlist = [1, 2]\nconst int e = 3;",
            "pub_n = $A\npub_e = 3",
            "n := $A\ne := 3",
            "n = $A\nc = bytes_to_long(b'flag')\ne = 0x3",
        ] {
            assert_eq!(exponents(template), [Some(3)], "{template}");
        }
    }

    #[test]
    fn an_e_beside_its_n_comes_before_one_elsewhere() {
        assert_eq!(exponents("e = 2.718\nsome words\nn = $A\ne = 3"), [Some(3)]);
        assert_eq!(
            exponents("e = 3\nn = $A\ne = 5\nn = $B"),
            [Some(3), Some(5)]
        );
        assert_eq!(
            exponents("n = $A\ne = 3\nn = $B\ne = 5"),
            [Some(3), Some(5)]
        );
    }

    #[test]
    fn keys_and_exponents_that_take_turns_are_paired() {
        for template in [
            "n = $A\nflag = 'x y'\ne = 3\nn = $B\nflag = 'x y'\ne = 5",
            "e = 3\nsome words\nn = $A\ne = 5\nsome words\nn = $B",
        ] {
            assert_eq!(exponents(template), [Some(3), Some(5)], "{template}");
        }
    }

    #[test]
    fn one_e_before_or_after_all_moduli_is_for_all() {
        assert_eq!(exponents("e = 3\nn = $A\nn = $B"), [Some(3), Some(3)]);
        assert_eq!(exponents("n = $A\nn = $B\ne = 3"), [Some(3), Some(3)]);
    }

    #[test]
    fn a_key_is_refused_if_its_e_is_in_doubt() {
        assert_eq!(exponents("n = $A\ne = 3\nn = $B"), [Some(3), None]);
        for template in [
            "e = 3\nwords\ne = 5\nwords\nn = $A",
            "n = $A\nwords\ne = 2**16 + 1",
            "n = $A\ne:\n  value: 3",
            "n = $A\nprint('e = 3')",
            "n = $A\n# e =\t3",
            "{\"e\": \"Iw\", \"key\": {\"n\": $A}}",
            "n = $A\n$key['e'] = 17;",
            "{\"e\": 3, \"key\": {\"n\": $A}}",
        ] {
            assert_eq!(exponents(template), [None], "{template}");
        }
    }

    #[test]
    fn e_is_65537_only_if_none_is_stated() {
        for template in [
            "n = $A",
            "n = $A\nsee https://example.org/?a=1&e=x",
            "{\"n\": $A, \"x\": {\"exp\": 77}}",
        ] {
            assert_eq!(
                only_entry(&filled(template)).warnings,
                [Warning::AssumedExponent],
                "{template}"
            );
        }
    }

    #[test]
    fn long_numbers_join_across_other_text() {
        for template in [
            "p = $P\nand the other prime is\nq = $Q",
            "n = $A\nflag = 'x y'\np = $P",
        ] {
            let entry = only_entry(&filled(template));
            assert_eq!(entry.kind(), EntryKind::Private);
            assert_eq!(entry.public_key(), Some(KEYS[0].public_key()));
        }
        // A short number elsewhere is likely about something else.
        assert_eq!(
            only_entry(&filled("n = $A\nsome words\np = 5")).kind(),
            EntryKind::Public
        );
    }

    #[test]
    fn letters_that_name_other_things_make_no_key() {
        for template in [
            "n = 10",
            "e = 3\nd = 7",
            "x = $A",
            "d = $A",
            "n = len(items)\ne = 3",
        ] {
            assert!(exponents(template).is_empty(), "{template}");
        }
    }

    #[test]
    fn openssls_modulus_is_hex_even_with_no_letter_in_it() {
        let n = (BigUint::one() << 1023) + 0x1235;
        assert_eq!(only_entry(&format!("Modulus={n:X}\n")).modulus(), Some(&n));
        let a = only_entry(&filled("Modulus=$A\n"));
        assert_eq!(a.public_key(), Some(KEYS[0].public_key()));
    }
}
