//! The rules that say which existing files an output may replace.
//!
//! The rules are applied twice. [`Rules::check_early`] runs before the command does its work, so
//! that a refusal comes early. [`Rules::publish`] makes the final decision when the finished file
//! is given its name, because another program may have changed the old file in between.

use std::fs::Metadata;
use std::io;
use std::path::Path;

use super::replaced::{Replaced, Version, starts_with};
use super::staged::Staged;
use super::system::{self, FileIdentity};
use super::{input, terminal};
use crate::cli::error::{CliError, CliResult};
use crate::vectors::generate;

/// How often to look again at a name whose file other programs keep replacing.
const MAX_ATTEMPTS: usize = 16;

/// What is written, which decides who may read it and what it may replace.
#[derive(Clone, Copy)]
pub enum Content {
    /// A signature or a ciphertext. Replaces a private key only with `force`.
    Public { force: bool },
    /// A report of test results. Never replaces a private key.
    Report,
    /// Questions for a module. They replace earlier questions, whose private keys are only test
    /// data, but no other private key.
    Questions,
    /// A decrypted message. Replaces any file, even a private key.
    Plaintext,
    /// A JSON Web Token, which is as secret as a plaintext. Replaces a private key only with
    /// `force`.
    Credential { force: bool },
    /// A public or private key. Replaces a file that is not empty only with `force`.
    Key { private: bool, force: bool },
}

impl Content {
    pub(super) fn is_secret(self) -> bool {
        matches!(
            self,
            Self::Plaintext | Self::Credential { .. } | Self::Key { private: true, .. }
        )
    }

    /// Whether the output must be on the disk before the command succeeds. Other results can be
    /// made again after a power cut, but a key cannot.
    pub(super) fn must_be_durable(self) -> bool {
        matches!(self, Self::Key { .. })
    }

    fn may_replace_any_file(self) -> bool {
        match self {
            Self::Plaintext => true,
            Self::Report | Self::Questions => false,
            Self::Public { force } | Self::Credential { force } | Self::Key { force, .. } => force,
        }
    }
}

/// The rules for one output.
pub(super) struct Rules {
    /// What messages call the output.
    pub name: String,
    pub content: Content,
    /// What messages call the one input that may be replaced: a key file rewritten in place.
    rewritten_input: Option<String>,
    /// The version of the old file that passed [`Self::check_early`]. Its content is not read again
    /// for the rules unless the file has changed.
    admitted: Option<Version>,
}

impl Rules {
    pub fn new(name: String, content: Content, rewritten_input: Option<&str>) -> Self {
        Self {
            name,
            content,
            rewritten_input: rewritten_input.map(str::to_owned),
            admitted: None,
        }
    }

    /// Refuses to write to a file that the command reads.
    pub fn refuse_input(&self, identity: Option<&FileIdentity>) -> CliResult<()> {
        let Some(input) = identity.and_then(input::name_of) else {
            return Ok(());
        };
        if self.rewritten_input.as_ref() == Some(&input) {
            return Ok(());
        }
        let message = format!(
            "writing to {} would replace {input}, which this command reads",
            self.name
        );
        Err(CliError::new(message).hint("choose another name for the output"))
    }

    /// Applies the rules before the work, to the file at `path`.
    pub fn check_early(&mut self, path: &Path, metadata: &Metadata) -> CliResult<()> {
        let old = self.open(path, metadata)?;
        self.check_content(&old, path)?;
        self.admitted = Some(old.version);
        Ok(())
    }

    /// Gives `staged` its name, if the rules allow that for whatever has the name now.
    pub fn publish(&self, mut staged: Staged) -> CliResult<()> {
        let path = staged.target().to_owned();
        for _ in 0..MAX_ATTEMPTS {
            let metadata = match path.symlink_metadata() {
                Ok(metadata) => metadata,
                Err(error) if error.kind() != io::ErrorKind::NotFound => {
                    return Err(self.write_error(&error));
                }
                Err(_) => match self.give_name(&mut staged, Staged::take_free_name) {
                    Err(error) if error.kind() == io::ErrorKind::AlreadyExists => continue,
                    result => return result.map_err(|error| self.write_error(&error)),
                },
            };

            let old = self.open(&path, &metadata)?;
            old.lock();
            // Whoever held the lock may have replaced the file. If so, start again with the new
            // one.
            if self.content.may_replace_any_file() || old.version.is_at(&path) {
                self.check_content(&old, &path)?;
                return self.replace(old, staged);
            }
        }
        Err(self.changed_meanwhile())
    }

    /// Applies the rules that need no look at the content, and opens the file.
    fn open(&self, path: &Path, metadata: &Metadata) -> CliResult<Replaced> {
        if !metadata.is_file() {
            return Err(self.changed_meanwhile());
        }
        self.refuse_input(FileIdentity::of(metadata, Some(path)).as_ref())?;
        self.refuse_taken_name(metadata.len() == 0)?;
        if metadata.permissions().readonly() {
            return Err(CliError::new(format!("{} is read-only", self.name))
                .hint("choose another name, or make the file writable"));
        }
        Replaced::open(path).map_err(|error| self.write_error(&error))
    }

    /// Refuses to write a key over a file that has any content, unless `force` is set.
    fn refuse_taken_name(&self, is_empty: bool) -> CliResult<()> {
        if matches!(self.content, Content::Key { force: false, .. }) && !is_empty {
            return Err(self.protected_file("already exists"));
        }
        Ok(())
    }

    /// Applies the rules that depend on what the old file holds.
    fn check_content(&self, old: &Replaced, path: &Path) -> CliResult<()> {
        if self.content.may_replace_any_file() || self.admitted.as_ref() == Some(&old.version) {
            return Ok(());
        }
        self.refuse_taken_name(old.is_empty())?;
        if matches!(self.content, Content::Questions) && starts_with(path, generate::FILE_START) {
            return Ok(());
        }
        match old.is_private_key(path) {
            Ok(false) => Ok(()),
            Ok(true) => Err(self.protected_file("holds a private key")),
            Err(_) => Err(self.protected_file("cannot be read, and so could hold a private key")),
        }
    }

    /// Puts `staged` in the place of `old`, which the rules have allowed.
    fn replace(&self, old: Replaced, mut staged: Staged) -> CliResult<()> {
        let keeps_permissions = self.keeps_permissions(&old, staged.target());
        let warnings = old.hand_over(&staged.file, keeps_permissions, &self.name);

        let version = old.version.clone();
        // Unix needs the file open for its lock, and Windows cannot replace a file that is open.
        let _lock = cfg!(unix).then_some(old);
        let result = if self.content.may_replace_any_file() {
            self.give_name(&mut staged, Staged::replace_any)
        } else {
            self.give_name(&mut staged, |staged| staged.replace_only(&version))
        };
        match result {
            Ok(()) => {
                warnings.iter().for_each(terminal::warn);
                Ok(())
            }
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                Err(self.changed_meanwhile())
            }
            Err(error) => Err(self.write_error(&error)),
        }
    }

    /// Calls `rename` to give `staged` its final name. For a key, it syncs the content to the disk
    /// first, and the new name afterwards.
    fn give_name(
        &self,
        staged: &mut Staged,
        rename: impl FnOnce(&mut Staged) -> io::Result<()>,
    ) -> io::Result<()> {
        let is_durable = self.content.must_be_durable();
        system::confirm_writes(&staged.file, is_durable)?;
        rename(staged)?;
        if is_durable {
            staged.sync_name()?;
        }
        Ok(())
    }

    /// Whether the new file gets the permissions of `old`. A secret is for its owner alone, except
    /// that a private key that replaces another stays readable by the old key's group.
    fn keeps_permissions(&self, old: &Replaced, path: &Path) -> bool {
        match self.content {
            Content::Key { private: true, .. } => {
                old.is_shared_with_group() && old.is_private_key(path).unwrap_or(false)
            }
            content => !content.is_secret(),
        }
    }

    /// Makes the error for a file that may not be replaced. `why` follows the name of the file.
    fn protected_file(&self, why: &str) -> CliError {
        let hint = match self.content {
            // The command that writes these has no --force.
            Content::Questions => "choose another name for the questions, or remove that file",
            Content::Report => "choose another name for the report",
            _ => "choose another name, or replace it with --force",
        };
        CliError::new(format!("{} {why}", self.name)).hint(hint)
    }

    fn changed_meanwhile(&self) -> CliError {
        let name = &self.name;
        CliError::new(format!(
            "another program has changed {name}, so it was not replaced"
        ))
        .hint("check what the file holds now, and then run the command again")
    }

    /// Describes an error from writing this output.
    pub fn write_error(&self, error: &io::Error) -> CliError {
        CliError::io("write to", &self.name, error)
    }
}
