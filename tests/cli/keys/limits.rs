//! No key file can make the program use unbounded time or memory.
//!
//! The tests build worst-case files and run the program under `ulimit`. It must give an answer
//! before the system stops it.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::json;

use super::assert_loads_as;
use crate::shell::Shell;
use crate::wrappers::folded;

/// Limits the rest of a script to 200 MiB of memory, where the system can, and 10 s of CPU time.
const ULIMITS: &str = "ulimit -v 204800 2> /dev/null || true; ulimit -t 10;";

/// The size of the large files, in bytes.
const LARGE: usize = 4 << 20;

#[test]
fn the_key_derivation_budget_covers_the_whole_file() {
    let shell = Shell::with_key();
    shell.write("pass", "word\n");
    shell.ok("totient convert key --new-passphrase-file pass -o locked");
    shell.write("file", shell.text("locked").repeat(500));

    // `msg` is the wrong passphrase, so without a budget it would be tried on all 500 keys.
    shell.fails(
        &format!("{ULIMITS} totient sign -k file --passphrase-file msg msg"),
        2,
        &["all the keys of one file", "--index"],
    );
    assert_loads_as(&shell, "key", "--passphrase-file pass --index 400");
}

/// Applies `wrap` to `text` as many times as fits in [`LARGE`] bytes.
fn wrap_until_large(text: &str, wrap: fn(&str) -> String) -> String {
    let mut text = text.to_owned();
    loop {
        let wrapped = wrap(&text);
        if wrapped.len() > LARGE {
            return text;
        }
        text = wrapped;
    }
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn four_mebibytes_of_nesting_or_repetition_need_little_memory() {
    let shell = Shell::with_key();

    // Each fragment starts something that the reader looks into, such as a list or a PEM block.
    let fragments = [
        "[",
        "{\"a\":",
        "[[\"\"],",
        "<a>",
        "<a b='c'/>",
        "\"",
        "'a' ",
        "\\",
        "%25",
        "&amp;",
        "> ",
        "-----BEGIN KEY-----\n",
        "A",
        "AAAA ",
        "ab:",
        "a\" ",
        "n=1\n",
        "e:00 ",
        "n:",
        "ssh-rsa AAAA\n",
        "a: b: c: \n",
    ];
    let mut files = Vec::new();
    for fragment in fragments {
        files.push(fragment.repeat(LARGE / fragment.len()));
    }

    // These hold a real key under many layers. The last two double it in each layer.
    let key = shell.text("pub");
    files.push(wrap_until_large(&key, |text| BASE64_STANDARD.encode(text)));
    files.push(wrap_until_large(&key, |text| {
        json!([text, text]).to_string()
    }));
    files.push(wrap_until_large(&key, |text| {
        let paragraph = folded(&BASE64_STANDARD.encode(text), 200).join("\n");
        format!("{paragraph}\n\n{paragraph}")
    }));

    for (index, content) in files.iter().enumerate() {
        // Every third file is read as a signature, and the others as keys.
        let command = if index % 3 == 2 {
            "verify -k pub -s file msg"
        } else {
            "pubkey file"
        };
        shell.write("file", content);

        let run = shell.run(&format!("{ULIMITS} totient {command}"));
        let case = format!("{command} of {:?}: {}", &content[..20], run.err);
        assert!(matches!(run.code, Some(0..=2)), "{case}");
        assert!(!run.err.contains("memory"), "{case}");
    }
}

#[test]
fn a_field_name_repeated_many_times_is_rejected_quickly() {
    let shell = Shell::new();
    shell.write("file", "exponent: ".repeat(100_000));

    shell.fails("ulimit -t 10; totient inspect file", 2, &["no key"]);
}
