//! `totient vectors --generate`: writes questions for the user's own module.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use rand::rngs::SysRng;

use crate::cli::args::random::parse_seed;
use crate::cli::error::{Answer, CliError, CliResult};
use crate::cli::io::output::{Content, Target};
use crate::cli::io::{progress, terminal};
use crate::random;
use crate::vectors::generate::{self, KEY_BITS, Mode};

/// The size of key for which questions are made by default.
const DEFAULT_BITS: u64 = 2048;

/// The length in bytes of a seed that the command chooses.
const SEED_LEN: usize = 8;

/// The arguments for running vectors. Each flag here must name them as conflicts, because clap
/// drops the need for `--generate` once an argument that conflicts with it is present.
const RUN_ARGUMENTS: [&str; 6] = ["paths", "answers", "strict", "expect", "junit", "json"];

/// The name that stands for every mode.
const ALL: &str = "all";

#[derive(clap::Args)]
#[command(next_help_heading = "Generating questions")]
pub struct GenerateArgs {
    /// Write questions of these kinds for another implementation, instead of running vectors.
    ///
    /// Separate several modes with commas. The questions are a JSON array in the layout of NIST's
    /// ACVP, and include an invalid input for each check that the standard requires. Have the
    /// implementation answer them, and then judge its answers with --answers.
    #[arg(
        long,
        value_name = "MODE",
        value_delimiter = ',',
        ignore_case = true,
        value_parser = mode_names(),
        conflicts_with_all = RUN_ARGUMENTS,
    )]
    generate: Vec<String>,
    /// Make the questions for keys of these sizes [default: 2048]
    ///
    /// Separate several sizes with commas. Each may be from 1024 to 8192 bits. A few groups of
    /// questions use other sizes on purpose, such as one that is not a multiple of 8.
    #[arg(
        long,
        value_name = "BITS",
        value_delimiter = ',',
        requires = "generate",
        conflicts_with_all = RUN_ARGUMENTS
    )]
    bits: Vec<u64>,
    /// Derive the questions from this seed, which is any number of hex digits.
    ///
    /// A seed gives the same questions in every release. By default a seed is chosen at random, and
    /// a note says which.
    #[arg(long, value_name = "HEX", requires = "generate", conflicts_with_all = RUN_ARGUMENTS)]
    seed: Option<String>,
    /// Write the questions to this file [default: standard output]
    ///
    /// An existing file is replaced, unless it holds a private key and is not a file of questions.
    #[arg(
        short,
        long,
        value_name = "FILE",
        requires = "generate",
        conflicts_with_all = RUN_ARGUMENTS
    )]
    output: Option<PathBuf>,
}

fn mode_names() -> clap::builder::PossibleValuesParser {
    let names = Mode::ALL.into_iter().map(Mode::name).chain([ALL]);
    clap::builder::PossibleValuesParser::new(names)
}

impl GenerateArgs {
    /// Whether the user asked for questions.
    pub fn is_requested(&self) -> bool {
        !self.generate.is_empty()
    }

    pub fn run(&self, threads: NonZeroUsize) -> CliResult {
        let modes = self.modes();
        let sizes = self.sizes(&modes)?;
        let target = Target::check(self.output.as_deref(), Content::Questions)?;
        let seed = self.seed()?;

        let questions = progress::during("making questions", || {
            generate::questions(&modes, &sizes, &seed, threads)
        });
        target.write(format!("{questions:#}\n").as_bytes())?;
        Ok(Answer::Yes)
    }

    /// Returns the modes in the order in which they were named, each only once.
    fn modes(&self) -> Vec<Mode> {
        let mut modes = Vec::new();
        for name in &self.generate {
            for mode in Mode::ALL {
                let is_named =
                    name.eq_ignore_ascii_case(mode.name()) || name.eq_ignore_ascii_case(ALL);
                if is_named && !modes.contains(&mode) {
                    modes.push(mode);
                }
            }
        }
        modes
    }

    /// Returns the sizes of key in ascending order, each only once.
    fn sizes(&self, modes: &[Mode]) -> CliResult<Vec<u64>> {
        let mut sizes = self.bits.clone();
        if sizes.is_empty() {
            sizes.push(DEFAULT_BITS);
        }
        sizes.sort_unstable();
        sizes.dedup();

        for bits in &sizes {
            if !KEY_BITS.contains(bits) {
                let (min, max) = KEY_BITS.into_inner();
                let message = format!("--bits: {bits} is not from {min} to {max}");
                return Err(CliError::new(message).hint("for example: --bits 2048,3072"));
            }
            if !bits.is_multiple_of(2) && modes.contains(&Mode::KeyGen) {
                let message = format!("--bits: FIPS 186-5 has no keys of an odd size like {bits}");
                return Err(CliError::new(message)
                    .hint("choose an even size, or name the modes and leave out keyGen"));
            }
        }
        Ok(sizes)
    }

    /// Returns the seed that the user gave, or else chooses one and tells the user.
    fn seed(&self) -> CliResult<Vec<u8>> {
        if let Some(text) = &self.seed {
            return parse_seed(text);
        }
        let mut seed = vec![0; SEED_LEN];
        random::fill(&mut SysRng, &mut seed)?;
        terminal::note(format!(
            "--seed {} gives these questions again",
            hex::encode(&seed)
        ));
        Ok(seed)
    }
}
