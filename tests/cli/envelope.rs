//! Tests of `encrypt --envelope`, which writes the age format, and of `decrypt` on such files.
//!
//! Expected values come from the `age` program and from the sizes that the format defines.

use crate::operands::Operands;
use crate::shell::{Shell, have, saved_forms};

/// The number of plaintext bytes in a full chunk.
const CHUNK: usize = 1 << 16;

/// The size of a full chunk in the file, where it ends in a 16-byte authentication tag.
const SEALED_CHUNK: usize = CHUNK + 16;

/// Writes `len` pseudorandom bytes to the file `msg`.
fn write_random_message(shell: &Shell, len: usize) {
    let limbs = Operands::new(len as u64).random_limbs(len / 8 + 1);
    let bytes: Vec<u8> = limbs.into_iter().flat_map(u64::to_le_bytes).collect();
    shell.write("msg", &bytes[..len]);
}

/// Returns a copy of `bytes` with the lowest bit of one byte flipped.
fn with_flipped_bit(bytes: &[u8], offset: usize) -> Vec<u8> {
    let mut copy = bytes.to_vec();
    copy[offset] ^= 1;
    copy
}

/// Encrypts a new `msg` of nine full chunks with `flags`, and returns the envelope.
fn nine_chunk_envelope(shell: &Shell, flags: &str) -> Vec<u8> {
    write_random_message(shell, 9 * CHUNK);
    shell.ok(&format!(
        "totient encrypt -k pub --envelope {flags} msg -o sealed"
    ));
    shell.read("sealed")
}

/// Asserts that decrypting `envelope` exits with 1 and leaves no output file.
#[track_caller]
fn assert_rejected(shell: &Shell, envelope: &[u8]) {
    shell.write("bad", envelope);
    shell.fails("totient decrypt -k key bad -o out", 1, &[]);
    assert!(!shell.path().join("out").exists());
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn envelopes_pass_both_ways_with_age() {
    if !have(&["age", "age-keygen"]) {
        return;
    }
    let shell = Shell::with_key();
    // `id` has 3072 bits. Its entry in the header fills whole lines of base64, so the format
    // requires an empty line after it. `native` is a recipient that is not an RSA key.
    shell.ok("
        totient pubkey key --format openssh > key.pub
        totient keygen --format openssh -o id --pub-out id.pub
        age-keygen -o native");

    for len in [
        0,
        1,
        47,
        48,
        CHUNK - 1,
        CHUNK,
        CHUNK + 1,
        2 * CHUNK,
        4 * CHUNK - 1,
        4 * CHUNK,
        4 * CHUNK + 1,
        17 * CHUNK + 5,
    ] {
        write_random_message(&shell, len);
        for (armor, key, threads) in [("", "key", 2), ("--armor", "id", 1)] {
            shell.ok(&format!(
                "totient encrypt -k pub -k id.pub --envelope {armor} --threads {threads} msg -o ours
                 age -d -i {key} ours > out
                 cmp out msg

                 age {armor} -r $(age-keygen -y native) -R id.pub -R key.pub msg > theirs
                 totient decrypt -k {key} --threads {threads} theirs -o out
                 cmp out msg"
            ));
        }
    }
}

#[test]
fn a_flipped_bit_or_a_truncation_is_rejected() {
    let shell = Shell::with_key();
    let envelope = nine_chunk_envelope(&shell, "");
    let first_chunk = envelope.len() - 9 * SEALED_CHUNK;

    // A 16-byte nonce lies between the header and the first chunk.
    let nonce = first_chunk - 16;
    let mut offsets: Vec<_> = (0..first_chunk).step_by(13).collect();
    offsets.extend([
        nonce - 1,
        nonce,
        first_chunk,
        first_chunk + 4 * SEALED_CHUNK,
        envelope.len() - SEALED_CHUNK,
        envelope.len() - 1,
    ]);

    for offset in offsets {
        assert_rejected(&shell, &with_flipped_bit(&envelope, offset));
        assert_rejected(&shell, &envelope[..offset]);
    }
}

#[test]
fn appended_data_or_reordered_chunks_are_rejected() {
    let shell = Shell::with_key();
    let envelope = nine_chunk_envelope(&shell, "");
    let (prefix, payload) = envelope.split_at(envelope.len() - 9 * SEALED_CHUNK);
    let mut chunks: Vec<_> = payload.chunks(SEALED_CHUNK).collect();

    let extra_byte = [envelope.as_slice(), &[0]].concat();
    assert_rejected(&shell, &extra_byte);

    let last_chunk_twice = [&envelope, chunks[8]].concat();
    assert_rejected(&shell, &last_chunk_twice);

    chunks.swap(0, 1);
    let reordered = [prefix, &chunks.concat()].concat();
    assert_rejected(&shell, &reordered);
}

#[test]
fn damaged_armor_is_rejected() {
    let shell = Shell::with_key();
    let armor = nine_chunk_envelope(&shell, "--armor");

    assert_rejected(&shell, &with_flipped_bit(&armor, 5000));

    let without_end_line = &armor[..armor.len() - 33];
    assert_rejected(&shell, without_end_line);

    let trailing_text = [armor.as_slice(), b"more\n"].concat();
    assert_rejected(&shell, &trailing_text);

    let without_second_data_line = [&armor[..100], &armor[165..]].concat();
    assert_rejected(&shell, &without_second_data_line);
}

#[test]
fn only_the_chunks_before_the_damage_reach_standard_output() {
    let shell = Shell::with_key();
    let envelope = nine_chunk_envelope(&shell, "");
    let first_chunk = envelope.len() - 9 * SEALED_CHUNK;
    shell.write(
        "bad",
        with_flipped_bit(&envelope, first_chunk + 5 * SEALED_CHUNK),
    );

    shell.run("totient decrypt -k key bad > start").exits(1);

    // `assert_eq!` would print both long byte strings on a failure.
    assert!(shell.read("start") == shell.read("msg")[..5 * CHUNK]);
}

#[test]
fn armor_is_read_however_an_editor_saved_it() {
    let shell = Shell::with_key();
    let armor = shell.ok("totient encrypt -k pub --envelope --armor msg");

    for content in saved_forms(&format!("{armor}\n")) {
        // A comment would be data outside the armor, which the format forbids.
        if content.starts_with(b"#") {
            continue;
        }
        shell.write("text", content);
        assert_eq!(shell.ok("totient decrypt -k key text"), "attack at dawn");
    }
}

#[test]
fn errors_name_the_wrong_key_or_flag() {
    let shell = Shell::with_key();
    shell.ok("totient keygen --bits 1024 --allow-weak -o weak");
    shell.ok("totient encrypt -k pub --envelope msg -o sealed");

    shell.fails("totient decrypt -k weak sealed", 1, &["not for this key"]);
    shell.fails(
        "totient encrypt -k weak --envelope --armor msg",
        2,
        &["2048 bits"],
    );
    shell.fails("totient encrypt -k pub -k key msg", 2, &["--envelope"]);
    shell.fails(
        "totient encrypt -k pub --envelope --label x msg",
        2,
        &["--label"],
    );
    shell.fails("totient encrypt -k pub --armor msg", 2, &["--envelope"]);
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn an_envelope_may_be_larger_than_memory() {
    // 128 MiB pass through processes that have 32 MiB of address space, where that can be limited.
    let byte_count = Shell::with_key().ok("
        ulimit -v 32768 2> /dev/null || true
        head -c 134217728 /dev/zero |
            totient encrypt -k pub --envelope --threads 1 |
            totient decrypt -k key --threads 1 |
            wc -c");
    assert_eq!(byte_count.trim(), "134217728");
}
