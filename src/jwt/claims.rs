//! The registered claims that a verifier checks (RFC 7519, 4.1).

use super::object::Object;
use super::token::Rejection;
use crate::time;

/// The claims whose value is a number of seconds since 1970.
pub(crate) const TIMES: [&str; 3] = ["iat", "nbf", "exp"];

pub(crate) struct Expectations<'a> {
    pub(crate) issuer: Option<&'a str>,
    pub(crate) audience: Option<&'a str>,
    /// In seconds since 1970.
    pub(crate) now: u64,
    pub(crate) leeway: u64,
}

impl Object {
    /// A time may have a fraction. Only a JSON number parses as one here.
    pub(crate) fn time(&self, claim: &'static str) -> Result<Option<f64>, Rejection> {
        self.get(claim)
            .map(|json| json.parse().or(Err(Rejection::NotATime(claim))))
            .transpose()
    }
}

impl Expectations<'_> {
    pub(crate) fn check(&self, claims: &Object) -> Result<(), Rejection> {
        let (now, leeway) = (self.now as f64, self.leeway as f64);
        let describe = |seconds: f64| time::format(seconds as u64);
        if let Some(end) = claims.time("exp")?.filter(|end| now >= end + leeway) {
            return Err(Rejection::Expired {
                at: describe(end),
                now: describe(now),
            });
        }
        if let Some(start) = claims.time("nbf")?.filter(|start| now < start - leeway) {
            return Err(Rejection::NotYetValid {
                until: describe(start),
                now: describe(now),
            });
        }
        let other = |claim: &'static str, what: &'static str, wanted: &str| {
            let stated = claims.get(claim).map_or("missing".to_owned(), |json| {
                json.chars().take(200).collect()
            });
            Rejection::Unexpected {
                what,
                claim,
                stated,
                wanted: wanted.to_owned(),
            }
        };
        if let Some(issuer) = self
            .issuer
            .filter(|&issuer| claims.string("iss").as_deref() != Some(issuer))
        {
            return Err(other("iss", "issuer", issuer));
        }
        let listed = || {
            claims
                .get("aud")
                .and_then(|json| serde_json::from_str::<Vec<String>>(json).ok())
        };
        let audiences = claims
            .string("aud")
            .map(|only| vec![only])
            .or_else(listed)
            .unwrap_or_default();
        match self
            .audience
            .filter(|&audience| !audiences.iter().any(|stated| stated == audience))
        {
            Some(audience) => Err(other("aud", "audience", audience)),
            None => Ok(()),
        }
    }
}
