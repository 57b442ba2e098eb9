//! Walking BER, of which DER is a part.
//!
//! The `der` crate decodes whole structures by their schema, and so refuses a key for a date or an
//! extension beside it. This looks only at what it is asked for, and borrows it.

use der::asn1::ObjectIdentifier;
use zeroize::Zeroizing;

pub(crate) mod tag {
    pub(crate) const INTEGER: u8 = 0x02;
    pub(crate) const BIT_STRING: u8 = 0x03;
    pub(crate) const OCTET_STRING: u8 = 0x04;
    pub(crate) const NULL: u8 = 0x05;
    pub(crate) const OID: u8 = 0x06;
    pub(crate) const SEQUENCE: u8 = 0x30;
    pub(crate) const SET: u8 = 0x31;
    pub(crate) const CONSTRUCTED: u8 = 0x20;
    pub(crate) const UNIVERSAL_STRING: u8 = 0x1c;
    pub(crate) const BMP_STRING: u8 = 0x1e;
    /// The types of string that a name may hold: UTF8, Numeric, Printable, Teletex, IA5, Visible, Universal and BMP.
    pub(crate) const STRINGS: [u8; 8] = [
        0x0c,
        0x12,
        0x13,
        0x14,
        0x16,
        0x1a,
        UNIVERSAL_STRING,
        BMP_STRING,
    ];

    /// `[number]`, around other elements.
    pub(crate) const fn context(number: u8) -> u8 {
        0xa0 | number
    }
}

/// How deeply elements of indefinite length, or the parts of a string, may nest.
const MAX_DEPTH: usize = 24;

pub(crate) const fn oid(dotted: &str) -> ObjectIdentifier {
    ObjectIdentifier::new_unwrap(dotted)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fault {
    /// The bytes end before the element does.
    Short,
    Malformed,
}

#[derive(Clone, Copy)]
pub(crate) struct Element<'a> {
    pub(crate) tag: u8,
    pub(crate) content: &'a [u8],
    /// With its header.
    pub(crate) whole: &'a [u8],
}

/// The tag, the length unless it is indefinite, and the bytes after them (X.690, 8.1).
pub(crate) fn header(bytes: &[u8]) -> Result<(u8, Option<usize>, &[u8]), Fault> {
    match *bytes {
        // No structure here has a tag above 30.
        [tag, ..] if tag & 0x1f == 0x1f || tag == 0 => Err(Fault::Malformed),
        [tag, len @ ..0x80, ref rest @ ..] => Ok((tag, Some(len.into()), rest)),
        [tag, 0x80, ref rest @ ..] if tag & tag::CONSTRUCTED != 0 => Ok((tag, None, rest)),
        [tag, count @ 0x81..=0x84, ref rest @ ..] => {
            let (digits, rest) = rest
                .split_at_checked((count - 0x80).into())
                .ok_or(Fault::Short)?;
            Ok((
                tag,
                Some(
                    digits
                        .iter()
                        .fold(0, |len, &digit| len << 8 | usize::from(digit)),
                ),
                rest,
            ))
        }
        [_, _, ..] => Err(Fault::Malformed),
        _ => Err(Fault::Short),
    }
}

/// The elements that are left in another. By default there are none.
#[derive(Clone, Default)]
pub(crate) struct Children<'a>(&'a [u8]);

impl<'a> Iterator for Children<'a> {
    type Item = Element<'a>;

    fn next(&mut self) -> Option<Element<'a>> {
        let child;
        (child, self.0) = Element::split(self.0).ok()?;
        Some(child)
    }
}

impl<'a> Element<'a> {
    /// The element that starts `bytes`, and the rest.
    pub(crate) fn split(bytes: &'a [u8]) -> Result<(Self, &'a [u8]), Fault> {
        Self::split_within(bytes, MAX_DEPTH)
    }

    fn split_within(bytes: &'a [u8], depth: usize) -> Result<(Self, &'a [u8]), Fault> {
        let (tag, len, body) = header(bytes)?;
        let (content, rest) = match len {
            Some(len) => body.split_at_checked(len).ok_or(Fault::Short)?,
            None => {
                let (mut rest, depth) = (body, depth.checked_sub(1).ok_or(Fault::Malformed)?);
                while !rest.starts_with(&[0, 0]) {
                    (_, rest) = Self::split_within(rest, depth)?;
                }
                (&body[..body.len() - rest.len()], &rest[2..])
            }
        };
        Ok((
            Self {
                tag,
                content,
                whole: &bytes[..bytes.len() - rest.len()],
            },
            rest,
        ))
    }

    /// The sequence that is all of `bytes`.
    pub(crate) fn sequence(bytes: &'a [u8]) -> Option<Self> {
        let (element, rest) = Self::split(bytes).ok()?;
        (element.tag == tag::SEQUENCE && rest.is_empty()).then_some(element)
    }

    /// The elements inside, as far as they are well formed.
    pub(crate) fn children(self) -> Children<'a> {
        Children(if self.tag & tag::CONSTRUCTED == 0 {
            &[]
        } else {
            self.content
        })
    }

    /// Whether [`Self::children`] accounts for all of it.
    pub(crate) fn is_whole(self) -> bool {
        self.children()
            .map(|child| child.whole.len())
            .sum::<usize>()
            == self.content.len()
    }

    /// The first `N` elements inside.
    pub(crate) fn fields<const N: usize>(self) -> Option<[Self; N]> {
        self.children().take(N).collect::<Vec<_>>().try_into().ok()
    }

    pub(crate) fn tagged(self, tag: u8) -> Option<Self> {
        (self.tag == tag).then_some(self)
    }

    /// Identifiers are compared as bytes, so one that cannot be decoded is merely another.
    pub(crate) fn is(self, oid: ObjectIdentifier) -> bool {
        self.tag == tag::OID && self.content == oid.as_bytes()
    }

    pub(crate) fn look_up<T: Copy>(self, table: &[(ObjectIdentifier, T)]) -> Option<T> {
        table
            .iter()
            .find(|(oid, _)| self.is(*oid))
            .map(|&(_, value)| value)
    }

    /// The identifier that starts a sequence, and what follows it unless that is NULL.
    pub(crate) fn algorithm(self) -> Option<(Self, Option<Self>)> {
        let mut fields = self.tagged(tag::SEQUENCE)?.children();
        Some((
            fields.next()?.tagged(tag::OID)?,
            fields.next().filter(|field| field.tag != tag::NULL),
        ))
    }

    /// An integer that counts something. One that is too great to hold becomes the greatest.
    pub(crate) fn count(self) -> Option<u64> {
        let digits = self.tagged(tag::INTEGER)?.content;
        let value = digits.iter().fold(0u64, |value, &digit| {
            value.saturating_mul(256).saturating_add(digit.into())
        });
        digits
            .first()
            .is_some_and(|&first| first < 0x80)
            .then_some(value)
    }

    /// Reads any of ASN.1's strings. Those of one byte to a character hold UTF-8 or Latin-1, whatever their tag.
    pub(crate) fn text(self) -> String {
        match self.tag {
            tag::BMP_STRING => {
                let (pairs, _) = self.content.as_chunks();
                let units: Vec<u16> = pairs.iter().copied().map(u16::from_be_bytes).collect();
                String::from_utf16_lossy(&units)
            }
            tag::UNIVERSAL_STRING => {
                let (quads, _) = self.content.as_chunks();
                let codes = quads.iter().copied().map(u32::from_be_bytes);
                codes.filter_map(char::from_u32).collect()
            }
            _ => match str::from_utf8(self.content) {
                Ok(text) => text.to_owned(),
                Err(_) => self.content.iter().copied().map(char::from).collect(),
            },
        }
    }

    pub(crate) fn is_octet_string(self) -> bool {
        self.tag & !tag::CONSTRUCTED == tag::OCTET_STRING
    }

    /// The content of a string under any tag, which BER may have cut into parts.
    pub(crate) fn octets(self) -> Option<Zeroizing<Vec<u8>>> {
        let mut octets = Zeroizing::new(Vec::with_capacity(self.content.len()));
        self.append_to(&mut octets, MAX_DEPTH).map(|()| octets)
    }

    fn append_to(self, octets: &mut Vec<u8>, depth: usize) -> Option<()> {
        if self.tag & tag::CONSTRUCTED == 0 {
            octets.extend_from_slice(self.content);
            return Some(());
        }
        let depth = depth.checked_sub(1).filter(|_| self.is_whole())?;
        self.children().try_for_each(|part| {
            part.is_octet_string()
                .then(|| part.append_to(octets, depth))?
        })
    }
}
