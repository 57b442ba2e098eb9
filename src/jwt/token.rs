//! A token in compact form (RFC 7515, 7.1): header, payload and signature, in base64url with dots between.

use base64ct::{Base64UrlUnpadded, Encoding};
use rand_core::TryCryptoRng;

use super::algorithm::Algorithm;
use super::object::{Fault, Object};
use crate::encoding::text;
use crate::rsa::{self, PrivateKey};
use crate::search::{self, Recogniser, TextMatch, TooTangled, folded_token, token};

/// Why a text is no token that can be judged.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Malformed {
    #[error(
        "no token was found in it: a token is three parts of base64url, with dots between them"
    )]
    Absent,
    #[error("it holds {0} different tokens")]
    Several(usize),
    #[error("{}", crate::keyfile::Error::TooTangled)]
    TooTangled,
    #[error("it is an encrypted token (JWE), which is not supported")]
    Encrypted,
    #[error("its {0} is not base64url without padding")]
    Encoding(&'static str),
    #[error("its {0} is not UTF-8")]
    NotText(&'static str),
    #[error("its {0} is refused: {1}")]
    Json(&'static str, Fault),
}

pub(crate) struct Token {
    pub(crate) header: Object,
    pub(crate) payload: Vec<u8>,
    /// The payload, unless that is no JSON object. RFC 7515 allows any bytes.
    pub(crate) claims: Option<Object>,
    /// The first two parts as they were written, which is what is signed.
    pub(crate) signed: String,
    /// `None` if its digits leave bits over. Those could be changed unnoticed, so it is not valid.
    pub(crate) signature: Option<Vec<u8>>,
}

struct Tokens;

impl Recogniser for Tokens {
    type Item = String;
    type Leftover = ();

    fn is_sound(_: &String) -> bool {
        true
    }

    fn bytes(&self, _: &[u8], _: bool) -> Vec<String> {
        Vec::new()
    }

    fn grammar(&self, text: &str, previous: u8) -> Option<TextMatch<String>> {
        if let Some((len, unfolded)) = folded_token(text, previous) {
            return Some(TextMatch::new(unfolded, len));
        }
        let token = token(text, previous)?;
        Some(TextMatch::new(token.to_owned(), token.len()))
    }
}

fn object(part: &'static str, bytes: &[u8]) -> Result<Object, Malformed> {
    Object::parse(str::from_utf8(bytes).or(Err(Malformed::NotText(part)))?)
        .map_err(|fault| Malformed::Json(part, fault))
}

impl Token {
    /// A token with at most the name and the scheme of HTTP's header before it. It may be folded.
    pub(crate) fn alone(text: &str) -> Result<Self, Malformed> {
        const WIDEST_LINE: usize = 100;
        let is_preamble = |word: &&str| {
            ["authorization:", "bearer"]
                .iter()
                .any(|known| word.eq_ignore_ascii_case(known))
        };
        let words: Vec<_> = text.split_whitespace().skip_while(is_preamble).collect();
        let inner = words
            .get(1..words.len().saturating_sub(1))
            .unwrap_or_default();
        let is_folded = words.iter().all(|word| word.len() <= WIDEST_LINE)
            && inner.iter().all(|word| word.len() == inner[0].len())
            && !text.trim().contains("\n\n");
        if words.len() == 1 || is_folded {
            Self::parse(&words.concat())
        } else {
            Err(Malformed::Absent)
        }
    }

    /// The one token in `content`, in whatever it is wrapped.
    pub(crate) fn find(content: &[u8]) -> Result<Self, Malformed> {
        let text = text::decode(content);
        let failure = match Self::alone(&text) {
            Ok(token) => return Ok(token),
            Err(failure) => failure,
        };
        let found = search::search(content, &Tokens).map_err(|TooTangled| Malformed::TooTangled)?;
        let mut tokens: Vec<_> = found.into_iter().map(|found| *found.item).collect();
        tokens.sort();
        tokens.dedup();
        match &tokens[..] {
            [] if text.trim_start().starts_with("ey") => Err(failure),
            [] => Err(Malformed::Absent),
            [token] => Self::parse(token),
            _ => Err(Malformed::Several(tokens.len())),
        }
    }

    /// RFC 7515, 5.2, steps 1 to 7.
    pub(crate) fn parse(text: &str) -> Result<Self, Malformed> {
        let decode =
            |part, digits| Base64UrlUnpadded::decode_vec(digits).or(Err(Malformed::Encoding(part)));
        let (header, payload, signature) = match text.splitn(6, '.').collect::<Vec<_>>()[..] {
            [header, payload, signature] => (header, payload, signature),
            [header, _, _, _, _]
                if object("header", &decode("header", header)?)?
                    .get("enc")
                    .is_some() =>
            {
                return Err(Malformed::Encrypted);
            }
            _ => return Err(Malformed::Absent),
        };
        let signed = format!("{header}.{payload}");
        let (header, payload) = (
            object("header", &decode("header", header)?)?,
            decode("payload", payload)?,
        );
        // What any reader might take for claims must be claims, or its exp would go unchecked.
        let is_claims = text::decode(&payload).trim_start().starts_with('{');
        let claims = is_claims.then(|| object("payload", &payload)).transpose()?;
        let signature = match signature
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte))
        {
            true => decode("signature", signature).ok(),
            false => return Err(Malformed::Encoding("signature")),
        };
        Ok(Self {
            header,
            payload,
            claims,
            signed,
            signature,
        })
    }

    /// `header` names `algorithm`.
    pub(crate) fn sign<R: TryCryptoRng + ?Sized>(
        header: &Object,
        claims: &Object,
        algorithm: Algorithm,
        key: &PrivateKey,
        rng: &mut R,
    ) -> Result<String, rsa::Error> {
        let signed = [header, claims]
            .map(|object| Base64UrlUnpadded::encode_string(object.to_string().as_bytes()))
            .join(".");
        let signature = key.sign(algorithm.scheme(), signed.as_bytes(), rng)?;
        Ok(format!(
            "{signed}.{}",
            Base64UrlUnpadded::encode_string(&signature)
        ))
    }
}
