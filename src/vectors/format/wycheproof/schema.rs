//! Says which kind of test a group has.
//!
//! Three members state the kind: the file's `algorithm` and `schema`, and the group's `type`. The
//! schema or the type must be present, and all that are present must agree.

use crate::echo;
use crate::vectors::case::Case;
use crate::vectors::format::shared::fields::skip;
use crate::vectors::outcome::CheckResult;

/// The members that any group may have, apart from its key.
pub const GROUP_MEMBERS: &[&str] = &["type", "source", "tests", "keySize", "keysize"];

/// The members that any test may have.
pub const TEST_MEMBERS: &[&str] = &["tcId", "comment", "flags", "result"];

/// A kind of test.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Pkcs1Verify,
    Pkcs1Generate,
    PssVerify,
    OaepDecrypt,
    Pkcs1Decrypt,
    Primality,
}

impl Kind {
    /// Recognises the name of a schema, in its legacy form or in that of version 1.
    fn from_schema(schema: &str) -> Option<Self> {
        let legacy_stem = schema.strip_suffix("_schema.json");
        match legacy_stem.or_else(|| schema.strip_suffix("_schema_v1.json"))? {
            "rsassa_pkcs1_verify" => Some(Self::Pkcs1Verify),
            "rsassa_pkcs1_generate" => Some(Self::Pkcs1Generate),
            "rsassa_pss_verify" | "rsassa_pss_with_parameters_verify" => Some(Self::PssVerify),
            "rsaes_oaep_decrypt" => Some(Self::OaepDecrypt),
            "rsaes_pkcs1_decrypt" => Some(Self::Pkcs1Decrypt),
            "primality_test" => Some(Self::Primality),
            _ => None,
        }
    }

    fn from_type(name: &str) -> Option<Self> {
        match name {
            "RsassaPkcs1Verify" => Some(Self::Pkcs1Verify),
            "RsassaPkcs1Generate" => Some(Self::Pkcs1Generate),
            "RsassaPssVerify" | "RsassaPssWithParametersVerify" => Some(Self::PssVerify),
            "RsaesOaepDecrypt" => Some(Self::OaepDecrypt),
            "RsaesPkcs1Decrypt" => Some(Self::Pkcs1Decrypt),
            "PrimalityTest" => Some(Self::Primality),
            _ => None,
        }
    }

    fn algorithm(self) -> &'static str {
        match self {
            Self::Pkcs1Verify | Self::Pkcs1Generate => "RSASSA-PKCS1-v1_5",
            Self::PssVerify => "RSASSA-PSS",
            Self::OaepDecrypt => "RSAES-OAEP",
            Self::Pkcs1Decrypt => "RSAES-PKCS1-v1_5",
            Self::Primality => "PrimalityTest",
        }
    }

    /// Returns the members of a group that hold the parameters of its scheme.
    pub fn parameters(self) -> &'static [&'static str] {
        match self {
            Self::Pkcs1Verify | Self::Pkcs1Generate => &["sha"],
            Self::PssVerify => &["sha", "mgf", "mgfSha", "sLen"],
            Self::OaepDecrypt => &["sha", "mgf", "mgfSha"],
            Self::Pkcs1Decrypt | Self::Primality => &[],
        }
    }

    /// Returns the members of a test besides [`TEST_MEMBERS`].
    pub fn test_members(self) -> &'static [&'static str] {
        match self {
            Self::Pkcs1Verify | Self::Pkcs1Generate | Self::PssVerify => &["msg", "sig"],
            Self::OaepDecrypt => &["msg", "ct", "label"],
            Self::Pkcs1Decrypt => &["msg", "ct"],
            Self::Primality => &["value"],
        }
    }
}

/// What the top of a file says about the kind of its tests.
#[derive(Clone)]
pub struct Header {
    /// The `algorithm`, shortened for a message.
    algorithm: Option<String>,
    /// The kind that the `schema` names.
    kind: Option<Kind>,
}

impl Header {
    /// Reads the members of `file`. Another algorithm, or an unknown schema, is a skip.
    pub fn read(file: &Case) -> CheckResult<Self> {
        let algorithm = file.text("algorithm").ok().map(echo::shorten);
        if let Some(name) = &algorithm
            && !name.starts_with("RSA")
            && name != Kind::Primality.algorithm()
        {
            return Err(skip(format!("its algorithm is {name}, not RSA")));
        }

        let mut kind = None;
        if let Ok(schema) = file.text("schema") {
            kind = Kind::from_schema(schema);
            if kind.is_none() {
                return Err(file.unsupported("schema", "schema"));
            }
        }
        Ok(Self {
            algorithm: algorithm.map(String::from),
            kind,
        })
    }

    /// Returns the kind of the tests in `group`.
    pub fn kind_of_group(&self, group: &Case) -> CheckResult<Kind> {
        let kind = match (group.text("type"), self.kind) {
            (Ok(name), _) => {
                Kind::from_type(name).ok_or_else(|| group.unsupported("type", "type"))?
            }
            (Err(_), Some(kind)) => kind,
            (Err(_), None) => return Err(skip("it has neither a schema nor a type")),
        };

        if self.kind.is_some_and(|of_schema| of_schema != kind) {
            return Err(skip("its type does not belong to its schema"));
        }
        if let Some(algorithm) = &self.algorithm
            && algorithm != kind.algorithm()
        {
            return Err(skip(format!(
                "its algorithm is {algorithm}, but its tests are for {}",
                kind.algorithm()
            )));
        }
        Ok(kind)
    }
}
