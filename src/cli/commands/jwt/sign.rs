//! `totient jwt sign`.

use std::path::PathBuf;

use rand::rngs::SysRng;

use super::token::{parse_algorithm, parse_length};
use crate::cli::args::key_in::{self, KeyInArgs, Purposed, Source};
use crate::cli::failure::{Answer, Failure, Outcome};
use crate::cli::io::input::Input;
use crate::cli::io::output::{Content, Target};
use crate::cli::io::terminal;
use crate::echo;
use crate::encoding::text;
use crate::jwt::{self, Algorithm, ClaimDoubt, Object, Token};
use crate::keyfile::{Error, Job, Reader};
use crate::rsa::PrivateKey;
use crate::time;

/// Make a signed token
#[derive(clap::Args)]
#[command(after_help = "Example:\n  totient jwt sign -k key.pem --claim iss=12345 --expires 10m")]
pub struct Args {
    /// The private key
    #[arg(short, long)]
    key: PathBuf,
    /// A file of one JSON object [default: standard input, unless there is a --claim]
    claims: Option<PathBuf>,
    /// RS256, RS384, RS512, PS256, PS384 or PS512 [default: the key's own, or RS256]
    #[arg(long, value_name = "A", value_parser = parse_algorithm)]
    alg: Option<Algorithm>,
    /// Add a claim: NAME=VALUE is a string, and NAME:=VALUE is JSON
    #[arg(long, value_name = "NAME=VALUE")]
    claim: Vec<String>,
    /// Add to the header, in the same way
    #[arg(long, value_name = "NAME=VALUE")]
    header: Vec<String>,
    /// Set exp to this long from now, as in 10m or 1h, and iat to now unless it is given
    #[arg(long, value_name = "LENGTH", value_parser = parse_length)]
    expires: Option<u64>,
    /// Write the token to this file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Replace a file even if it holds a private key
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    key_in: KeyInArgs,
}

const ONCE: &str = "give each name once: readers differ on which of two counts";

fn add(object: &mut Object, flag: &str, members: &[String]) -> Outcome<()> {
    for member in members {
        let shapeless = || {
            Failure::new(format!("{flag} takes NAME=VALUE"))
                .hint("NAME=VALUE is a string, and NAME:=VALUE is JSON")
        };
        let (name, value) = member
            .split_once('=')
            .filter(|(name, _)| !["", ":"].contains(name))
            .ok_or_else(shapeless)?;
        let (name, is_json) = name
            .strip_suffix(':')
            .map_or((name, false), |name| (name, true));
        let shown = echo::shorten(name);
        if object.get(name).is_some() {
            return Err(
                Failure::new(format!("{flag} gives the name {shown:?} a second time")).hint(ONCE),
            );
        }
        let added = if is_json {
            object.push(name, value)
        } else {
            object.push_string(name, value)
        };
        added.map_err(|fault| {
            Failure::new(fault)
                .at(format!("{flag} {shown}"))
                .hint(format!("for a string, write {shown}= without the colon"))
        })?;
    }
    Ok(())
}

fn explain(doubt: &ClaimDoubt) -> String {
    match doubt {
        ClaimDoubt::NotATime(name) => format!(
            "{name} is not a number, so verifiers will refuse the token; a number is written --claim {name}:=SECONDS"
        ),
        ClaimDoubt::WrongType { name, expected } => {
            format!("a verifier may refuse the token: its {name} is not {expected}")
        }
        ClaimDoubt::NotInSeconds(name) => format!(
            "{name} is thousands of years from now; it counts seconds since 1970, and not milliseconds"
        ),
        ClaimDoubt::AlreadyExpired(exp) => format!(
            "the token has already expired: exp counts seconds since 1970, and is {}; \
             for a length of time from now, use --expires",
            time::format(*exp as u64)
        ),
    }
}

impl Args {
    /// Loads the key. Whoever gives `--kid` for a key that has no such name may mean the token's header.
    fn signer(&self) -> Outcome<Purposed<PrivateKey>> {
        let source = Source {
            beside: self.claims.as_deref(),
            ..Source::read(Some(&self.key))?
        };
        let loaded = self.key_in.try_load(&source, false)?;
        let file = loaded.file.map_err(|refused| match refused.error {
            Error::Choice { .. } if self.key_in.kid.is_some() => refused
                .failure
                .hint("--kid chooses a key in the file; to put a kid in the token, write --header kid=NAME"),
            _ => refused.failure,
        })?;
        key_in::warn_of_use(&source.name, &file, Some(Job::Sign));
        self.key_in.require_private(file, &source.name, Job::Sign)
    }

    pub fn run(&self) -> Outcome {
        let signer = self.signer()?;
        let (public, purpose) = (signer.key.public_key(), &signer.purpose);
        let algorithm = self
            .alg
            .unwrap_or_else(|| Algorithm::default_for(public, purpose));
        if let Some(stated) = purpose
            .algorithm
            .as_deref()
            .filter(|&stated| self.alg.is_some() && stated != algorithm.name())
        {
            terminal::warn(format!(
                "--alg goes against the key's alg, {}; a verifier that follows it will refuse the token",
                echo::shorten(stated)
            ));
        }
        let (header, claims) = (
            self.full_header(algorithm, purpose.kid.as_deref())?,
            self.all_claims()?,
        );
        let target = Target::check(
            self.output.as_deref(),
            Content::Credential { force: self.force },
        )?;
        target.write(
            format!(
                "{}\n",
                Token::sign(&header, &claims, algorithm, &signer.key, &mut SysRng)?
            )
            .as_bytes(),
        )?;
        Ok(Answer::Yes)
    }

    fn full_header(&self, algorithm: Algorithm, kid: Option<&str>) -> Outcome<Object> {
        let (mut header, mut given) = (Object::default(), Object::default());
        add(&mut given, "--header", &self.header)?;
        if given.get("alg").is_some() {
            return Err(Failure::new("--header cannot set alg").hint("choose it with --alg"));
        }
        for (name, value) in [
            ("alg", Some(algorithm.name())),
            ("typ", Some("JWT")),
            ("kid", kid),
        ] {
            if let Some(value) = value.filter(|_| given.get(name).is_none()) {
                header.push_string(name, value).expect("these names differ");
            }
        }
        header.append(given).expect("no name is in both");

        let warnings = jwt::check_header_to_sign(&header).map_err(|error| {
            Failure::new(format!("the header is not valid: {error}"))
                .hint("leave that --header out; a verifier would refuse the token")
        })?;
        for warning in warnings {
            terminal::warn(format!("a verifier may refuse the token: {warning}"));
        }
        Ok(header)
    }

    fn all_claims(&self) -> Outcome<Object> {
        let mut claims = if self.claims.is_some() || self.claim.is_empty() {
            self.read_claims()?
        } else {
            Object::default()
        };
        add(&mut claims, "--claim", &self.claim)?;
        if let Some(length) = self.expires {
            let now = time::now();
            if claims.get("iat").is_none() {
                claims
                    .push("iat", &now.to_string())
                    .expect("it is not there yet");
            }
            let twice = |_| {
                Failure::new("the claims have an exp, and --expires gives another")
                    .hint("leave out one of the two")
            };
            claims
                .push("exp", &(now + length).to_string())
                .map_err(twice)?;
        }
        for doubt in jwt::doubts_about_claims(&claims, time::exact_now()) {
            terminal::warn(explain(&doubt));
        }
        Ok(claims)
    }

    fn read_claims(&self) -> Outcome<Object> {
        let mut input = Input::open(self.claims.as_deref())?;
        let content = input.read_small("claims")?;
        let refuse = |problem: &dyn std::fmt::Display, hint: &str| {
            Failure::new(problem).at(&input.name).hint(hint)
        };
        // A token's payload is open to all who see it.
        if Reader::new().entries(&content).is_ok_and(|entries| {
            entries
                .iter()
                .any(|entry| entry.may_be_private() && entry.error().is_none())
        }) {
            return Err(refuse(
                &"it holds a private key, which the token would publish",
                "the key comes after -k, and the claims are another file",
            ));
        }
        let json = text::decode_exactly(&content)
            .ok_or_else(|| refuse(&"it is not UTF-8 or UTF-16", "save it as UTF-8"))?;
        Object::parse(&json).map_err(|fault| {
            refuse(
                &fault,
                r#"write one object with each name once, as in {"sub": "alice"}, or use --claim"#,
            )
        })
    }
}
