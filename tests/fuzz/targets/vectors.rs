//! The fuzz target for files of test vectors.

use std::num::NonZeroUsize;

use crate::encoding::text::decode;
use crate::vectors::{Author, Suite};

/// Runs the input as a file of test vectors, and checks that every question gets an outcome. If the
/// input has a zero byte, the rest of it is a second file that holds the answers.
pub(super) fn vectors(bytes: &[u8]) {
    let mut files = bytes.splitn(2, |&byte| byte == 0).map(decode);
    let questions = files.next().unwrap_or_default();
    let answer_file = files.next();

    let answers = answer_file
        .as_ref()
        .map(|text| (text.as_str(), Author::Module));
    let Ok(suite) = Suite::open(&questions, answers) else {
        return;
    };

    // There may be more outcomes than questions, because an answer without a question gets one too.
    let outcome_count = suite.run(NonZeroUsize::MIN, || ()).count() as u64;
    assert!(outcome_count >= suite.question_count());
}
