//! Reads the RSA stanzas of the files for OpenSSL's `evp_test` program.
//!
//! ```text
//! PrivateKey = Alice              a key, which later stanzas call by its name
//! -----BEGIN PRIVATE KEY-----
//! …
//! -----END PRIVATE KEY-----
//!
//! Availablein = default           a condition
//! Verify = Alice                  the operation
//! Ctrl = digest:SHA256            a control, which sets a parameter of the scheme
//! Input = "text" or hex
//! Output = 3f…
//! Result = VERIFY_ERROR           the error that is expected, if there is one
//! ```
//!
//! A stanza is judged as OpenSSL's default provider would run it.
//!
//! - `stanza` splits the text into keys and tests.
//! - `operation` says what a test does, and with which key.
//! - `values` parses the input and the output.
//! - `controls` works out the scheme.
//! - `check` runs a test.

mod check;
mod controls;
mod operation;
mod stanza;
mod values;

use std::collections::HashMap;
use std::sync::Arc;

use self::operation::{Action, Operation};
use self::stanza::{Stanza, stanzas};
use super::shared::fields::{case_of_field, skip};
use super::shared::key::{LoadedKey, read_encoded_key};
use crate::echo;
use crate::keyfile::Key;
use crate::vectors::case::{Case, Field};
use crate::vectors::outcome::{CheckError, CheckResult};
use crate::vectors::task::{Job, Task};

/// The most keys that a file may define. All of them stay in memory.
const MAX_KEYS: usize = 4096;

/// Whether `text` defines a key in PEM as an `evp_test` file does. No RSA stanza can run without
/// such a key.
pub fn is_evp_test(text: &str) -> bool {
    text.contains("-----BEGIN") && stanzas(text).any(|stanza| matches!(stanza, Stanza::Key { .. }))
}

/// Returns a job for each stanza of `text` that is not a key.
pub fn jobs(text: &str) -> impl Iterator<Item = Job<'_>> {
    let mut keys = Keys::default();
    stanzas(text).filter_map(move |stanza| match stanza {
        Stanza::Key { heading, pem } => {
            keys.define(&heading, pem);
            None
        }
        Stanza::Test(mut case) => {
            let task = prepare(&mut case, &keys);
            Some(Job { case, task })
        }
        Stanza::Unreadable { case, reason } => Some(Job {
            case,
            task: Err(skip(reason)),
        }),
    })
}

/// Gives `case` its keys and returns its task, or else the error that it ends in.
fn prepare(case: &mut Case, keys: &Keys) -> CheckResult<Task> {
    let operation = Operation::read(case)?;
    case.keys = match keys.for_operation(&operation) {
        Ok(keys) => keys,
        // A test may use a bad key on purpose.
        Err(CheckError::Failed(_)) if case.has("Result") => {
            return Err(skip("it expects an error, and its key is not valid"));
        }
        Err(error) => return Err(error),
    };
    Ok(Task::SelfContained(check::check))
}

/// The keys that have been defined so far. A public and a private key may have the same name.
#[derive(Default)]
struct Keys {
    private: HashMap<String, LoadedKey>,
    public: HashMap<String, LoadedKey>,
    /// Whether a key was left out because of [`MAX_KEYS`].
    is_over_limit: bool,
}

impl Keys {
    /// Reads the key `pem`, which follows the line `heading`. It replaces any key of the same name.
    fn define(&mut self, heading: &Field, pem: &str) {
        let is_full = self.private.len() + self.public.len() >= MAX_KEYS;
        let keys = match heading.name {
            "PrivateKey" => &mut self.private,
            "PublicKey" => &mut self.public,
            _ => return,
        };
        if is_full && !keys.contains_key(heading.value.as_ref()) {
            self.is_over_limit = true;
            return;
        }

        let key = read_encoded_key(&case_of_field(heading), heading.name, pem.as_bytes());
        keys.insert(heading.value.to_string(), key.map(Arc::new));
    }

    /// Returns the keys that `operation` names.
    fn for_operation(&self, operation: &Operation) -> CheckResult<Vec<Arc<Key>>> {
        let name = operation.key_name;
        if operation.action == Action::CompareKeys {
            let (private_name, public_name) = name.split_once(':').unwrap_or((name, ""));
            let private = self.find(&self.private, "PrivateKey", private_name)?;
            let public = self.find(&self.public, "PublicKey", public_name)?;
            return Ok(vec![private, public]);
        }

        let key = if !operation.takes_public_key {
            self.find(&self.private, "PrivateKey", name)?
        } else if self.public.contains_key(name) {
            self.find(&self.public, "PublicKey", name)?
        } else {
            self.find(&self.private, "key", name)?
        };
        Ok(vec![key])
    }

    /// Returns the key called `name` among `keys`. A skip calls the missing key a `kind`.
    fn find(&self, keys: &HashMap<String, LoadedKey>, kind: &str, name: &str) -> LoadedKey {
        if let Some(key) = keys.get(name) {
            return key.clone();
        }
        if self.is_over_limit {
            return Err(skip(format!(
                "the file is over the limit of {MAX_KEYS} keys"
            )));
        }
        let name = echo::shorten(name);
        Err(skip(format!(
            "no {kind} called {name} comes before it in PEM"
        )))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vectors::testing::Status::Skipped;
    use crate::vectors::testing::{failed, run};

    const DAMAGED_KEY: &str =
        "PublicKey = A\n-----BEGIN PUBLIC KEY-----\nMAA=\n-----END PUBLIC KEY-----\n\n";

    #[test]
    fn a_file_is_recognised_by_a_named_pem_block() {
        assert!(is_evp_test(DAMAGED_KEY));
        assert!(!is_evp_test("PublicKey = A\nType = RSA\nInput = 3000\n"));
        assert!(!is_evp_test(&DAMAGED_KEY.replace("PublicKey = A", "")));
    }

    #[test]
    fn a_damaged_key_never_counts_as_a_rejection() {
        let test = "Verify = A\nInput = 00\nOutput = 00\n";
        let text = format!("{DAMAGED_KEY}{test}\n{test}Result = VERIFY_ERROR\n");
        assert_eq!(run(&text), [failed("PublicKey"), Skipped]);
    }

    #[test]
    fn the_number_of_keys_is_limited() {
        let mut text = String::new();
        for index in 0..=MAX_KEYS {
            text += &format!("PublicKey = {index}\n-----BEGIN\n-----END\n\n");
        }
        text += &format!("Verify = {MAX_KEYS}\n");

        let job = jobs(&text).next().unwrap();
        assert!(matches!(job.task, Err(CheckError::Skipped(reason)) if reason.contains("limit")));
    }
}
