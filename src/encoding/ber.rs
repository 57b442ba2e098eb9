//! Reads ASN.1's Basic Encoding Rules (BER, X.690), of which DER is a subset.
//!
//! An *element* is a tag, a length and that many bytes of content. The content of a *constructed*
//! element is a series of other elements. BER also lets a constructed element have an *indefinite*
//! length, and two zero bytes then mark its end.
//!
//! The `der` crate decodes a whole structure by its schema, so it refuses a key because of a bad
//! date or extension beside it. This reader looks only at the elements that its caller asks for,
//! and borrows them from the input.

use der::asn1::ObjectIdentifier;
use zeroize::Zeroizing;

/// The tags of the ASN.1 types, each as the first byte of an element.
pub(crate) mod tag {
    pub(crate) const INTEGER: u8 = 0x02;
    pub(crate) const BIT_STRING: u8 = 0x03;
    pub(crate) const OCTET_STRING: u8 = 0x04;
    pub(crate) const NULL: u8 = 0x05;
    pub(crate) const OID: u8 = 0x06;
    pub(crate) const SEQUENCE: u8 = 0x30;
    pub(crate) const SET: u8 = 0x31;

    const UTF8_STRING: u8 = 0x0c;
    const NUMERIC_STRING: u8 = 0x12;
    const PRINTABLE_STRING: u8 = 0x13;
    const TELETEX_STRING: u8 = 0x14;
    const IA5_STRING: u8 = 0x16;
    const VISIBLE_STRING: u8 = 0x1a;
    pub(crate) const UNIVERSAL_STRING: u8 = 0x1c;
    pub(crate) const BMP_STRING: u8 = 0x1e;

    /// The types of string that a distinguished name may hold.
    pub(crate) const STRINGS: [u8; 8] = [
        UTF8_STRING,
        NUMERIC_STRING,
        PRINTABLE_STRING,
        TELETEX_STRING,
        IA5_STRING,
        VISIBLE_STRING,
        UNIVERSAL_STRING,
        BMP_STRING,
    ];

    /// The bit that is set in the tag of a constructed element.
    pub(crate) const CONSTRUCTED: u8 = 0x20;
    /// The bit that is set in a context-specific tag, which ASN.1 writes as `[number]`.
    pub(crate) const CONTEXT_SPECIFIC: u8 = 0x80;
    /// The bits that hold the tag's number. If all are set, the number is in further bytes.
    pub(super) const NUMBER_BITS: u8 = 0x1f;

    /// Returns the tag `[number]` of an element that holds other elements.
    pub(crate) const fn context(number: u8) -> u8 {
        CONTEXT_SPECIFIC | CONSTRUCTED | number
    }
}

/// How deeply elements of indefinite length, or the parts of a string, may nest.
const MAX_DEPTH: usize = 24;

/// The bytes that end an element of indefinite length.
const END_OF_CONTENTS: [u8; 2] = [0, 0];

/// Makes an object identifier (OID) from its dotted form, for use in a constant.
pub(crate) const fn oid(dotted: &str) -> ObjectIdentifier {
    ObjectIdentifier::new_unwrap(dotted)
}

/// The reason why some bytes do not start with an element.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum BerError {
    /// The bytes end before the element does.
    Truncated,
    /// A tag or a length is invalid or unsupported, or the elements nest too deeply.
    Malformed,
}

/// One element, borrowed from the input.
#[derive(Clone, Copy)]
pub(crate) struct Element<'a> {
    pub(crate) tag: u8,
    pub(crate) content: &'a [u8],
    /// All the bytes of the element, with its tag and its length.
    pub(crate) encoded: &'a [u8],
}

/// Reads the tag and the length that start `bytes` (X.690, 8.1).
///
/// Returns the tag, the length or `None` if it is indefinite, and all the bytes after them.
pub(crate) fn header(bytes: &[u8]) -> Result<(u8, Option<usize>, &[u8]), BerError> {
    let (&tag, rest) = bytes.split_first().ok_or(BerError::Truncated)?;
    // Tag 0 is reserved for the end of contents. No structure that is read here has a tag number
    // above 30, so the form for those is not supported.
    if tag == 0 || tag & tag::NUMBER_BITS == tag::NUMBER_BITS {
        return Err(BerError::Malformed);
    }

    let (&first, rest) = rest.split_first().ok_or(BerError::Truncated)?;
    match first {
        // The short form: this byte is the length.
        ..0x80 => Ok((tag, Some(usize::from(first)), rest)),
        // The indefinite form.
        0x80 if tag & tag::CONSTRUCTED != 0 => Ok((tag, None, rest)),
        // The long form: the length follows in one to four bytes, big-endian.
        0x81..=0x84 => {
            let byte_count = usize::from(first - 0x80);
            let (len_bytes, rest) = rest
                .split_at_checked(byte_count)
                .ok_or(BerError::Truncated)?;
            let mut len = 0;
            for &byte in len_bytes {
                len = (len << 8) | usize::from(byte);
            }
            Ok((tag, Some(len), rest))
        }
        _ => Err(BerError::Malformed),
    }
}

/// An iterator over the elements inside another. It stops at the first that is not well formed.
#[derive(Clone, Default)]
pub(crate) struct Children<'a> {
    unread: &'a [u8],
}

impl<'a> Iterator for Children<'a> {
    type Item = Element<'a>;

    fn next(&mut self) -> Option<Element<'a>> {
        let (child, rest) = Element::split(self.unread).ok()?;
        self.unread = rest;
        Some(child)
    }
}

impl<'a> Element<'a> {
    /// Reads the element that starts `bytes`, and returns it with the bytes that follow it.
    pub(crate) fn split(bytes: &'a [u8]) -> Result<(Self, &'a [u8]), BerError> {
        Self::split_with_depth(bytes, MAX_DEPTH)
    }

    fn split_with_depth(bytes: &'a [u8], depth_left: usize) -> Result<(Self, &'a [u8]), BerError> {
        let (tag, len, body) = header(bytes)?;
        let (content, rest) = match len {
            Some(len) => body.split_at_checked(len).ok_or(BerError::Truncated)?,
            None => Self::split_at_end_of_contents(body, depth_left)?,
        };
        let element = Self {
            tag,
            content,
            encoded: &bytes[..bytes.len() - rest.len()],
        };
        Ok((element, rest))
    }

    /// Splits `body` into the content of an element of indefinite length, and the bytes after that
    /// element. The children are stepped over one by one, because they may hold two zero bytes too.
    fn split_at_end_of_contents(
        body: &'a [u8],
        depth_left: usize,
    ) -> Result<(&'a [u8], &'a [u8]), BerError> {
        if depth_left == 0 {
            return Err(BerError::Malformed);
        }

        let mut rest = body;
        while !rest.starts_with(&END_OF_CONTENTS) {
            (_, rest) = Self::split_with_depth(rest, depth_left - 1)?;
        }
        let content = &body[..body.len() - rest.len()];
        Ok((content, &rest[END_OF_CONTENTS.len()..]))
    }

    /// Reads `bytes` as one SEQUENCE with nothing after it.
    pub(crate) fn sequence(bytes: &'a [u8]) -> Option<Self> {
        let (element, rest) = Self::split(bytes).ok()?;
        if !rest.is_empty() {
            return None;
        }
        element.tagged(tag::SEQUENCE)
    }

    fn is_constructed(self) -> bool {
        self.tag & tag::CONSTRUCTED != 0
    }

    /// Returns the elements inside this one, as far as they are well formed. An element that is not
    /// constructed has none.
    pub(crate) fn children(self) -> Children<'a> {
        if !self.is_constructed() {
            return Children::default();
        }
        Children {
            unread: self.content,
        }
    }

    /// Whether [`Self::children`] yields all of the content, with no malformed bytes left over.
    pub(crate) fn children_fill_content(self) -> bool {
        let children_len: usize = self.children().map(|child| child.encoded.len()).sum();
        children_len == self.content.len()
    }

    /// Returns the first `N` children, or `None` if there are fewer.
    pub(crate) fn fields<const N: usize>(self) -> Option<[Self; N]> {
        let fields: Vec<Self> = self.children().take(N).collect();
        fields.try_into().ok()
    }

    /// Returns this element if it has the given tag.
    pub(crate) fn tagged(self, tag: u8) -> Option<Self> {
        (self.tag == tag).then_some(self)
    }

    /// Whether this element is the object identifier `oid`. They are compared as bytes, so an
    /// identifier that cannot be decoded is no error: it merely differs.
    pub(crate) fn is_oid(self, oid: ObjectIdentifier) -> bool {
        self.tag == tag::OID && self.content == oid.as_bytes()
    }

    /// Returns the value that `table` has for this object identifier.
    pub(crate) fn look_up<T: Copy>(self, table: &[(ObjectIdentifier, T)]) -> Option<T> {
        let (_, value) = table.iter().find(|(oid, _)| self.is_oid(*oid))?;
        Some(*value)
    }

    /// Reads an `AlgorithmIdentifier`: a SEQUENCE of an object identifier and optional parameters.
    /// Parameters that are NULL count as absent.
    pub(crate) fn algorithm(self) -> Option<(Self, Option<Self>)> {
        let mut fields = self.tagged(tag::SEQUENCE)?.children();
        let identifier = fields.next()?.tagged(tag::OID)?;
        let parameters = fields.next().filter(|field| field.tag != tag::NULL);
        Some((identifier, parameters))
    }

    /// Reads an INTEGER that is not negative, such as a version or a number of iterations. A value
    /// that does not fit becomes `u64::MAX`.
    pub(crate) fn saturating_u64(self) -> Option<u64> {
        let bytes = self.tagged(tag::INTEGER)?.content;
        let is_negative = *bytes.first()? >= 0x80;
        if is_negative {
            return None;
        }

        let mut value: u64 = 0;
        for &byte in bytes {
            value = value.saturating_mul(256).saturating_add(u64::from(byte));
        }
        Some(value)
    }

    /// Decodes any of ASN.1's character strings.
    ///
    /// A BMPString is UTF-16, and a UniversalString is UTF-32. Any other type is read as UTF-8 if
    /// it is valid as that, and otherwise as Latin-1.
    pub(crate) fn text(self) -> String {
        match self.tag {
            tag::BMP_STRING => {
                let (pairs, _) = self.content.as_chunks();
                let units: Vec<u16> = pairs.iter().copied().map(u16::from_be_bytes).collect();
                String::from_utf16_lossy(&units)
            }
            tag::UNIVERSAL_STRING => {
                let (quads, _) = self.content.as_chunks();
                let code_points = quads.iter().copied().map(u32::from_be_bytes);
                code_points.filter_map(char::from_u32).collect()
            }
            _ => match str::from_utf8(self.content) {
                Ok(text) => text.to_owned(),
                Err(_) => self.content.iter().copied().map(char::from).collect(),
            },
        }
    }

    /// Whether this element is an OCTET STRING, in one piece or in parts.
    pub(crate) fn is_octet_string(self) -> bool {
        self.tag & !tag::CONSTRUCTED == tag::OCTET_STRING
    }

    /// Returns the bytes of an octet string, which may have any tag.
    ///
    /// BER may cut such a string into parts. The element is then constructed, and its children are
    /// OCTET STRINGs, which may be cut up in turn. Returns `None` if it has any other content.
    pub(crate) fn octets(self) -> Option<Zeroizing<Vec<u8>>> {
        let mut octets = Zeroizing::new(Vec::with_capacity(self.content.len()));
        self.append_octets(&mut octets, MAX_DEPTH)?;
        Some(octets)
    }

    fn append_octets(self, octets: &mut Vec<u8>, depth_left: usize) -> Option<()> {
        if !self.is_constructed() {
            octets.extend_from_slice(self.content);
            return Some(());
        }
        if depth_left == 0 || !self.children_fill_content() {
            return None;
        }

        for part in self.children() {
            if !part.is_octet_string() {
                return None;
            }
            part.append_octets(octets, depth_left - 1)?;
        }
        Some(())
    }
}
