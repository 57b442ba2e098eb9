//! Vector files. What follows a zero byte is a second file, with the answers.

use std::num::NonZeroUsize;

use crate::encoding::text::decode;
use crate::vectors::{Author, Suite};

pub(super) fn vectors(bytes: &[u8]) {
    let mut files = bytes.splitn(2, |&byte| byte == 0).map(decode);
    let (questions, answers) = (files.next().unwrap_or_default(), files.next());
    if let Ok(suite) = Suite::open(
        &questions,
        answers.as_ref().map(|text| (text.as_str(), Author::Module)),
    ) {
        // No question goes without an outcome.
        assert!(suite.run(NonZeroUsize::MIN, || ()).count() as u64 >= suite.question_count());
    }
}
