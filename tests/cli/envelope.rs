//! `encrypt --envelope`, and `decrypt` on what it makes.

use crate::operands::Operands;
use crate::shell::{Shell, have, saved_forms};

const CHUNK: usize = 1 << 16;

fn random_message(shell: &Shell, len: usize) {
    let bytes: Vec<u8> = Operands::new(len as u64)
        .random_limbs(len / 8 + 1)
        .into_iter()
        .flat_map(u64::to_le_bytes)
        .collect();
    shell.write("msg", &bytes[..len]);
}

#[test]
fn both_directions_against_age() {
    if !have(&["age", "age-keygen"]) {
        return;
    }
    let shell = Shell::with_key();
    // A 3072-bit stanza ends in an empty line.
    shell.ok("totient pubkey key --format openssh > line; totient keygen --format openssh -o id --pub-out id.pub; age-keygen -o native");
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
        random_message(&shell, len);
        for (armor, key, threads) in [("", "key", 2), ("--armor", "id", 1)] {
            shell.ok(&format!(
                "totient encrypt -k pub -k id.pub --envelope {armor} --threads {threads} msg -o ours
                 age -d -i {key} ours > out; cmp out msg
                 age {armor} -r $(age-keygen -y native) -R id.pub -R line msg > theirs
                 totient decrypt -k {key} --threads {threads} theirs -o out; cmp out msg"
            ));
        }
    }
}

#[test]
fn any_damage_is_exit_1_with_no_file() {
    let shell = Shell::with_key();
    random_message(&shell, 9 * CHUNK);
    shell.ok("totient encrypt -k pub --envelope msg -o whole; totient encrypt -k pub --envelope --armor msg -o text");
    let (whole, text) = (shell.read("whole"), shell.read("text"));
    let payload = whole.len() - 9 * (CHUNK + 16);
    let flipped =
        |bytes: &[u8], at: usize| [&bytes[..at], &[bytes[at] ^ 1], &bytes[at + 1..]].concat();
    let places = (0..payload).step_by(13).chain([
        payload - 17,
        payload - 16,
        payload,
        payload + 4 * (CHUNK + 16),
        whole.len() - CHUNK - 16,
        whole.len() - 1,
    ]);
    let mut damaged: Vec<_> = places
        .flat_map(|at| [flipped(&whole, at), whole[..at].to_vec()])
        .collect();
    let chunks: Vec<_> = whole[payload..].chunks(CHUNK + 16).collect();
    damaged.extend([
        [&whole[..], &[0]].concat(),
        [&whole[..], chunks[8]].concat(),
        [
            &whole[..payload],
            chunks[1],
            chunks[0],
            &chunks[2..].concat(),
        ]
        .concat(),
    ]);
    damaged.extend([
        flipped(&text, 5000),
        text[..text.len() - 33].to_vec(),
        [&text[..], b"more\n"].concat(),
        [&text[..100], &text[165..]].concat(),
    ]);
    for content in damaged {
        shell.write("bad", content);
        shell.fails("totient decrypt -k key bad -o out", 1, &[]);
        assert!(!shell.path().join("out").exists());
    }

    shell.write("bad", flipped(&whole, payload + 5 * (CHUNK + 16)));
    shell.run("totient decrypt -k key bad > start").exits(1);
    assert!(
        shell.read("start") == shell.read("msg")[..5 * CHUNK],
        "only the chunks before the damage are released"
    );
}

#[test]
fn armor_in_every_text_form() {
    let shell = Shell::with_key();
    // A comment would be data outside the armor, which the format forbids.
    for content in saved_forms(&format!(
        "{}\n",
        shell.ok("totient encrypt -k pub --envelope --armor msg")
    ))
    .iter()
    .filter(|content| content[0] != b'#')
    {
        shell.write("text", content);
        assert_eq!(shell.ok("totient decrypt -k key text"), "attack at dawn");
    }
}

#[test]
fn mistakes_are_named() {
    let shell = Shell::with_key();
    shell.ok(
        "totient keygen --bits 1024 --allow-weak -o weak; totient encrypt -k pub --envelope msg -o sealed",
    );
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
fn an_envelope_streams() {
    let shell = Shell::with_key();
    let pipeline = "head -c 134217728 /dev/zero | totient encrypt -k pub --envelope --threads 1 | totient decrypt -k key --threads 1 | wc -c";
    assert_eq!(
        shell
            .ok(&format!("ulimit -v 32768 2> /dev/null || true; {pipeline}"))
            .trim(),
        "134217728"
    );
}
