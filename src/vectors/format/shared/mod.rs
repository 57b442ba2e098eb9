//! What the readers of OpenSSL's, Botan's and Wycheproof's files have in common.
//!
//! The cases of those formats keep the field names of their files, and each format has checks of
//! its own. The reader parses each key once, and the cases that use the key share it.
//!
//! - `fields` parses values, and finds the fields that a check would not understand.
//! - `key` loads keys, and says what a key that the library refuses means for a case.
//! - `signature` signs and verifies under the paddings that these formats test.

pub mod fields;
pub mod key;
pub mod signature;
