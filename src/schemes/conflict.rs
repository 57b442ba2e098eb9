//! The error for a request whose settings contradict each other.

/// One thing that a user can ask for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Setting {
    PssPadding,
    Pkcs1Padding,
    NoPadding,
    Hash,
    NoHash,
    Mgf1Hash,
    Label,
    SaltLength,
    /// The input is the digest of the message, and not the message itself.
    Prehashed,
}

/// A request has a setting that another of its settings leaves without meaning, such as a salt
/// length with a padding that has no salt. Ignoring the setting would hide the user's mistake.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ConflictError {
    pub(crate) meaningless: Setting,
    pub(crate) because_of: Setting,
}

impl Setting {
    /// Fails if the request also has `other`, a setting for which `self` has no use.
    pub(super) fn excludes(self, other: Option<Setting>) -> Result<(), ConflictError> {
        match other {
            None => Ok(()),
            Some(meaningless) => Err(ConflictError {
                meaningless,
                because_of: self,
            }),
        }
    }
}
