//! A parser for each container. Each turns a piece into entries, and neither decrypts nor chooses.

pub(super) mod der;
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub(super) mod dkim;
pub(super) mod foreign;
pub(super) mod jwk;
pub(super) mod legacy_pem;
pub(super) mod numbers;
pub(super) mod openssh;
pub(super) mod pgp;
pub(super) mod pkcs1;
pub(super) mod pkcs12;
mod pkcs7;
pub(super) mod pkcs8;
pub(super) mod putty;
pub(super) mod ssh_public;
pub(super) mod ssh_text;
mod x509;
pub(super) mod xml;
pub(super) mod yaml_set;
