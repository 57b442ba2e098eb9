//! Finds the signature, ciphertext or digest in a file, and works out why a signature is not valid.
//!
//! People bring such values raw, in hex or base64, inside JSON or an e-mail, or in some other
//! format altogether. A signature or a ciphertext is called a *block* here: it is as long as the
//! key's modulus, and that length tells it from whatever else is in the file.
//!
//! Finding the value:
//! - `piece`: searches a file for the candidates, and defines the results and the error.
//! - `framing`: recognises the other formats that are brought in place of a block.
//! - `block`, `joined` and `digest`: pick from the candidates one block, the blocks of a long
//!   ciphertext, or a digest.
//!
//! Explaining a failed verification:
//! - `signature`: looks inside the signature, and names the cause.
//! - `nonstandard`: recognises the paddings that RFC 8017 does not allow.
//! - `message`: gives those two access to the signed message.
//!
//! Everything that is examined here is public. A cause is named only if it has been observed, and
//! is never guessed. The results are enums, which `cli/` puts into words.

pub(crate) mod block;
pub(crate) mod digest;
pub(crate) mod framing;
pub(crate) mod joined;
pub(crate) mod message;
pub(crate) mod nonstandard;
pub(crate) mod piece;
pub(crate) mod signature;
