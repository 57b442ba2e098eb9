//! `totient csr`.

use rand::rngs::SysRng;

use crate::cli::args::certificate_parameters::ApplicationArgs;
use crate::cli::failure::Outcome;
use crate::x509::Subject;

/// Make a request for a certificate, to send to an authority
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  totient csr -k key.pem example.org www.example.org -o example.csr"
)]
pub struct Args {
    #[command(flatten)]
    application: ApplicationArgs,
}

impl Args {
    pub fn run(&self) -> Outcome {
        self.application
            .write("CERTIFICATE REQUEST", Subject::default(), |application| {
                Ok(application.request(&mut SysRng)?)
            })
    }
}
