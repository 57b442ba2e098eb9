//! `totient cert`.

use std::num::NonZeroU32;

use rand::rngs::SysRng;

use crate::cli::args::certificate_parameters::ApplicationArgs;
use crate::cli::failure::{Failure, Outcome};
use crate::cli::io::terminal;
use crate::time;

/// Since iOS 13 and macOS 10.15, this limit holds even for a certificate that the user trusts.
const MOST_DAYS_FOR_APPLE: u32 = 825;

/// Make a self-signed certificate for TLS
#[derive(clap::Args)]
#[command(after_help = "Example:\n  totient cert -k key.pem localhost 127.0.0.1 -o cert.pem")]
pub struct Args {
    /// How long it is valid for, from now
    #[arg(long, value_name = "N", default_value = "365")]
    days: NonZeroU32,
    #[command(flatten)]
    application: ApplicationArgs,
}

impl Args {
    pub fn run(&self) -> Outcome {
        let now = time::now();
        let [Some(start), Some(end)] =
            [now, now + u64::from(self.days.get()) * time::DAY].map(time::date)
        else {
            return Err(Failure::new("--days goes past the year 9999").hint("give fewer"));
        };
        if self.days.get() > MOST_DAYS_FOR_APPLE {
            terminal::warn(format!(
                "Apple's clients refuse a TLS certificate that is valid for over {MOST_DAYS_FOR_APPLE} days"
            ));
        }
        // The subject is also the issuer, which cannot be empty.
        let fallback = "CN=self-signed".parse().expect("this is a valid subject");
        self.application
            .write("CERTIFICATE", fallback, |application| {
                Ok(application.self_signed([start, end], &mut SysRng)?)
            })
    }
}
