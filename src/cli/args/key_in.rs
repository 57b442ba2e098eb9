//! Loading the key that a command is given.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use zeroize::Zeroizing;

use super::key_advice::Refused;
use super::passphrase::{self, Passphrase, PassphraseArgs};
use crate::cli::failure::{Failure, Outcome};
use crate::cli::io::input::{self, Input};
use crate::cli::io::{progress, terminal};
use crate::keyfile::{Error, Job, Key, KeyFile, Listing, Purpose, Reader, Refusal, Warning};
use crate::rsa::{PrivateKey, PublicKey};

/// How often a passphrase is asked for, as by `ssh` and `sudo`.
const PROMPTS: usize = 3;

/// The key of a command that has no other input, and takes it with or without `-k`.
#[derive(clap::Args)]
pub struct SoleKeyArgs {
    /// A key or a certificate [default: standard input]
    #[arg(value_name = "KEY")]
    file: Option<PathBuf>,
    /// The same as KEY
    #[arg(short, long, conflicts_with = "file", hide_short_help = true)]
    key: Option<PathBuf>,
}

impl SoleKeyArgs {
    pub fn path(&self) -> Option<&Path> {
        self.file.as_deref().or(self.key.as_deref())
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Reading the key")]
pub struct KeyInArgs {
    #[command(flatten)]
    passphrase: PassphraseArgs,
    /// Of several keys in the file, take the one with this kid, comment, name or fingerprint
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    pub kid: Option<String>,
    /// Of several keys in the file, take this one of those that `inspect --all` lists, from 1
    #[arg(long, value_name = "N")]
    pub index: Option<NonZeroUsize>,
    /// A file or a pipe is read once, however many keys there are.
    #[arg(skip)]
    given: OnceLock<Vec<Passphrase>>,
}

/// A file that should hold a key.
pub struct Source<'a> {
    pub path: Option<&'a Path>,
    pub name: String,
    pub content: Zeroizing<Vec<u8>>,
    /// The command's other input, which may be the key if this is not.
    pub beside: Option<&'a Path>,
}

impl<'a> Source<'a> {
    pub fn read(path: Option<&'a Path>) -> Outcome<Self> {
        let mut input = Input::open(path)?;
        Ok(Self {
            path: input::named(path),
            content: input.read_small("a key")?,
            name: input.name,
            beside: None,
        })
    }

    pub fn refused(&self, listing: Option<&Listing>, refusal: Refusal) -> Refused {
        Refused::new(refusal, listing, self.path, &self.content, self.beside).at(&self.name)
    }
}

pub struct Loaded<File = KeyFile> {
    pub file: File,
    pub name: String,
    /// What opened it.
    pub passphrase: Option<Passphrase>,
}

/// A key, and what its file says that it is for.
pub struct Purposed<K> {
    pub key: K,
    pub purpose: Purpose,
}

impl KeyInArgs {
    /// Whether a flag chooses among the entries of the file.
    pub fn is_narrowed(&self) -> bool {
        self.kid.is_some() || self.index.is_some()
    }

    /// What a message calls the key that was taken from the file called `name`.
    pub fn describe_key(&self, name: &str) -> String {
        if self.is_narrowed() {
            format!("the entry chosen from {name}")
        } else {
            name.to_owned()
        }
    }

    fn spellings(&self) -> Outcome<&[Passphrase]> {
        match self.given.get() {
            Some(given) => Ok(given),
            None => self
                .passphrase
                .candidates()
                .map(|given| &self.given.get_or_init(|| given)[..]),
        }
    }

    /// Does `work` on the entries of `source`, with each spelling of the passphrase that was given until
    /// one is right. If none was given and one is needed, it is asked for.
    pub fn unlock<T>(
        &self,
        source: &Source,
        public_suffices: bool,
        work: impl Fn(&mut Listing) -> Result<T, Refusal>,
    ) -> Outcome<Loaded<Result<T, Refused>>> {
        let reader = Reader::new().public_suffices(public_suffices);
        let reader = self.kid.as_deref().map_or(reader, |kid| reader.name(kid));
        let reader = self
            .index
            .map_or(reader, |index| reader.index(index.get() - 1));
        let attempt = |passphrase: Option<Passphrase>| {
            let run = || {
                let reader = passphrase
                    .as_ref()
                    .map_or(reader, |passphrase| reader.passphrase(passphrase));
                let mut listing = reader
                    .list(&source.content)
                    .map_err(|error| source.refused(None, error.into()));
                let file = listing
                    .as_mut()
                    .map_err(|refused| refused.clone())
                    .and_then(|listing| {
                        work(listing).map_err(|refusal| source.refused(Some(listing), refusal))
                    });
                (
                    file,
                    listing.is_ok_and(|listing| listing.was_passphrase_wrong()),
                )
            };
            let (file, was_wrong) = if passphrase.is_some() {
                progress::during("opening the key", run)
            } else {
                run()
            };
            (
                Loaded {
                    file,
                    name: source.name.clone(),
                    passphrase,
                },
                was_wrong,
            )
        };

        let mut spellings = self.spellings()?.iter().cloned();
        let (loaded, was_wrong) = attempt(spellings.next());
        if was_wrong {
            let right = spellings
                .map(|spelling| attempt(Some(spelling)))
                .find(|(_, was_wrong)| !was_wrong);
            return Ok(right.map_or(loaded, |(loaded, _)| loaded));
        }
        if !loaded
            .file
            .as_ref()
            .is_err_and(|refused| refused.error == Error::PassphraseRequired)
        {
            return Ok(loaded);
        }
        let mut question = format!("Passphrase for {}: ", source.name);
        for prompt in 1.. {
            let (loaded, was_wrong) = attempt(Some(
                passphrase::ask(&question).map_err(|failure| failure.at(&source.name))?,
            ));
            if !was_wrong || loaded.file.is_ok() || prompt == PROMPTS {
                return Ok(loaded);
            }
            question = format!("That does not open it. Passphrase for {}: ", source.name);
        }
        unreachable!("the last prompt returns")
    }

    /// Leaves it to the caller what to make of a file that holds no usable key.
    pub fn try_load(
        &self,
        source: &Source,
        public_suffices: bool,
    ) -> Outcome<Loaded<Result<KeyFile, Refused>>> {
        let loaded = self.unlock(source, public_suffices, |listing| listing.choose())?;
        loaded.file.iter().for_each(|file| warn_of(source, file));
        Ok(loaded)
    }

    pub fn load_from(
        &self,
        source: &Source,
        public_suffices: bool,
        job: Option<Job>,
    ) -> Outcome<Loaded> {
        let loaded = self.load_with(source, public_suffices, job, |_, _| ())?;
        let (loaded, ()) = loaded.map_err(|refused| refused.failure)?;
        Ok(loaded)
    }

    /// Like [`Self::load_from`], for a command that also wants what `read_more` finds among the file's other entries,
    /// or that has something to add to a refusal.
    pub fn load_with<T>(
        &self,
        source: &Source,
        public_suffices: bool,
        job: Option<Job>,
        read_more: impl Fn(&Listing, &KeyFile) -> T,
    ) -> Outcome<Result<(Loaded, T), Refused>> {
        let unlocked = self.unlock(source, public_suffices, |listing| {
            let file = listing.choose()?;
            let more = read_more(listing, &file);
            Ok((file, more))
        })?;
        let (file, more) = match unlocked.file {
            Ok(read) => read,
            Err(refused) => return Ok(Err(refused)),
        };

        warn_of(source, &file);
        warn_of_use(&source.name, &file, job);
        let loaded = Loaded {
            file,
            name: unlocked.name,
            passphrase: unlocked.passphrase,
        };
        Ok(Ok((loaded, more)))
    }

    /// `beside` is the command's other input.
    fn load_for(&self, job: Job, path: &Path, beside: Option<&Path>) -> Outcome<Loaded> {
        let source = Source {
            beside,
            ..Source::read(Some(path))?
        };
        self.load_from(
            &source,
            matches!(job, Job::Verify | Job::Encrypt),
            Some(job),
        )
    }

    pub fn public(
        &self,
        job: Job,
        path: &Path,
        beside: Option<&Path>,
    ) -> Outcome<Purposed<PublicKey>> {
        let file = self.load_for(job, path, beside)?.file;
        Ok(Purposed {
            key: file.key.public_key().clone(),
            purpose: file.purpose,
        })
    }

    pub fn private(
        &self,
        job: Job,
        path: &Path,
        beside: Option<&Path>,
    ) -> Outcome<Purposed<PrivateKey>> {
        let Loaded { file, name, .. } = self.load_for(job, path, beside)?;
        self.require_private(file, &name, job)
    }

    /// Takes the private key from `file`, which is called `name`, or says that `job` needs one.
    pub fn require_private(
        &self,
        file: KeyFile,
        name: &str,
        job: Job,
    ) -> Outcome<Purposed<PrivateKey>> {
        let Key::Private(key) = file.key else {
            let key = self.describe_key(name);
            return Err(Failure::new(format!("{key} is a public key, and this needs the private one"))
                .hint("give the file that `keygen -o` wrote; a public key or a certificate only encrypts and verifies")
                .hints((job == Job::Decrypt).then_some("what was \"encrypted\" with the private key opens with `totient recover`")));
        };
        Ok(Purposed {
            key,
            purpose: file.purpose,
        })
    }
}

pub fn warn_of(source: &Source, file: &KeyFile) {
    for warning in &file.typed_warnings {
        let message = format!("{}: {warning}", source.name);
        match warning {
            Warning::AssumedExponent => terminal::note(message),
            _ => terminal::warn(message),
        }
    }
    if file.passed_over {
        terminal::note(super::key_advice::how_to_choose(source.path));
    }
}

/// Warns of a key that is weak, or that its file does not mean for `job`.
pub fn warn_of_use(name: &str, file: &KeyFile, job: Option<Job>) {
    let bits = file.key.public_key().bits();
    if bits < 2048 {
        terminal::warn(format!(
            "{name} is a {bits}-bit key, and under 2048 bits is weak"
        ));
    }
    if let Some((job, objection)) = job.and_then(|job| Some((job, file.purpose.objection(job)?))) {
        terminal::warn(format!(
            "{name} is not meant for {}: {objection}",
            job.activity()
        ));
    }
}
