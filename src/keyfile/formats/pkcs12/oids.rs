//! The object identifiers that give the types of the parts of a PKCS #12 archive.

use der::asn1::ObjectIdentifier;

use crate::encoding::ber::oid;

// The types of a `ContentInfo`.
pub(super) const DATA: ObjectIdentifier = oid("1.2.840.113549.1.7.1");
pub(super) const ENCRYPTED_DATA: ObjectIdentifier = oid("1.2.840.113549.1.7.6");

/// A bag with a PKCS #8 key in the clear.
pub(super) const KEY_BAG: ObjectIdentifier = oid("1.2.840.113549.1.12.10.1.1");
/// A bag with an encrypted PKCS #8 key.
pub(super) const SHROUDED_KEY_BAG: ObjectIdentifier = oid("1.2.840.113549.1.12.10.1.2");
/// A bag with a certificate, which has a type of its own, such as [`X509_CERTIFICATE`].
pub(super) const CERTIFICATE_BAG: ObjectIdentifier = oid("1.2.840.113549.1.12.10.1.3");
/// A bag with a list of more bags.
pub(super) const SAFE_CONTENTS_BAG: ObjectIdentifier = oid("1.2.840.113549.1.12.10.1.6");

pub(super) const X509_CERTIFICATE: ObjectIdentifier = oid("1.2.840.113549.1.9.22.1");

/// The attribute of a bag with the name that people see.
pub(super) const FRIENDLY_NAME: ObjectIdentifier = oid("1.2.840.113549.1.9.20");
/// The attribute that pairs the bag of a key with the bag of its certificate.
pub(super) const LOCAL_KEY_ID: ObjectIdentifier = oid("1.2.840.113549.1.9.21");
