//! Tests of how an output replaces an existing file: that no private key is lost, even in a race
//! with another program, and that the file keeps its owner, permissions and attributes.
//!
//! Expected values come from the rules in the manual. `files.rs` covers the basic rules, and
//! `write_failures.rs` covers writes that fail or are interrupted.

use std::os::unix::fs::MetadataExt;
use std::process::{Child, Stdio};

use crate::files::mode;
use crate::shell::{Run, Shell, have, skip};

// Private keys are not overwritten by accident

/// Fills the folder `keys` with private keys in the forms that totient writes, and an age key.
fn write_private_keys(shell: &Shell) {
    shell.write("pass", "word\n");
    shell.ok("
        mkdir keys
        cd keys
        totient keygen --bits 2048 --seed 02 -o pem
        totient convert pem --der -o der
        totient convert pem --format pkcs1 --der -o pkcs1
        totient convert pem --format jwk -o jwk
        totient convert pem --new-passphrase-file ../pass -o encrypted
        totient convert pem --new-passphrase-file ../pass --der -o encrypted.der
        totient convert pem --new-passphrase-file ../pass --format openssh -o encrypted.openssh
        ln -s pem link
        base64 < der > base64
        cat ../pub pem ../key > several
        echo AGE-SECRET-KEY-1QQQ > age");
}

/// Adds forms and types of private key that OpenSSL writes to the folder from
/// [`write_private_keys`]. Also writes two files without a secret, `cert` and `public.der`.
fn write_openssl_keys(shell: &Shell) {
    shell.ok("
        cd keys
        openssl req -x509 -key pem -subj /CN=x -out ../cert
        openssl pkcs12 -export -inkey pem -in ../cert -passout pass:word -out pkcs12
        openssl rsa -in pem -traditional -aes128 -passout pass:word -out legacy
        openssl ecparam -name prime256v1 -genkey -noout -outform DER -out ec.der
        openssl genpkey -algorithm ed25519 -out ed25519
        openssl pkey -in ed25519 -outform DER -out ed25519.der
        openssl pkey -in ed25519 -text -noout -out ed25519.txt
        openssl pkey -in ed25519 -pubout -outform DER -out ../public.der");
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn a_signature_or_ciphertext_does_not_replace_a_private_key_in_any_form() {
    let shell = Shell::with_key();
    write_private_keys(&shell);
    if have(&["openssl"]) {
        write_openssl_keys(&shell);

        // Similar files that hold no secret are not protected.
        shell.ok("totient sign -k key msg -o cert");
        shell.ok("totient sign -k key msg -o public.der");
    }

    for name in shell.ok("ls keys/*").lines() {
        let before = shell.read(name);
        for command in ["encrypt -k pub", "encrypt -k pub --envelope", "sign -k key"] {
            let script = format!("totient {command} msg -o {name}");
            shell.fails(&script, 2, &["holds a private key", "--force"]);
        }
        assert_eq!(shell.read(name), before);
    }
}

#[test]
fn a_signature_replaces_a_private_key_with_force() {
    let shell = Shell::with_key();
    shell.ok("totient keygen --bits 2048 --seed 02 -o msg.sig");
    shell.ok("totient convert msg.sig --der -o der");

    shell.fails(
        "totient sign -k key --each msg",
        2,
        &["msg.sig holds a private key"],
    );
    shell.ok("totient sign -k key --each msg --force");
    shell.ok("totient verify -k pub --each msg");

    shell.ok("totient sign -k key msg -o der --force");
    shell.ok("totient verify -k pub -s der msg");
}

#[test]
fn other_replacements_need_no_force() {
    let shell = Shell::with_key();

    // A ciphertext replaces a public key, and then another ciphertext.
    shell.ok("cp pub out");
    shell.ok("totient encrypt -k pub msg -o out");
    shell.ok("totient encrypt -k pub msg -o out");

    // A plaintext replaces even a private key.
    shell.ok("totient keygen --bits 2048 --seed 02 -o other");
    shell.ok("totient decrypt -k key out -o other");
    shell.ok("cmp other msg");
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn a_private_key_is_found_in_a_file_of_any_length() {
    let shell = Shell::with_key();
    shell.ok("
        totient convert key --der -o der
        totient convert key --format jwk -o jwk
        head -c 5000000 /dev/zero > zeros
        totient encrypt -k pub --envelope zeros -o envelope");

    for parts in ["key zeros", "der zeros", "jwk envelope", "zeros key zeros"] {
        shell.ok(&format!("cat {parts} > long"));
        shell.fails(
            "totient sign -k key msg -o long",
            2,
            &["long holds a private key"],
        );
    }

    // Without a key in it, a long file is replaced.
    shell.ok("totient sign -k key msg -o zeros");
    shell.ok("totient sign -k key msg -o envelope");
}

#[test]
fn each_does_not_sign_the_signature_of_another_named_file() {
    let shell = Shell::with_key();

    // There is no file `lone`, so `lone.sig` is signed like any other file.
    shell.ok("
        mkdir folder
        cd folder
        echo 1 > a
        echo 2 > b
        echo 3 > lone.sig
        totient sign -k ../key --each *

        echo changed > a
        totient sign -k ../key --each *
        totient sign -k ../key --each ./a ../folder/a.sig
        totient verify -k ../pub --each a b lone.sig");
    assert_eq!(
        shell.ok("ls folder"),
        "a\na.sig\nb\nb.sig\nlone.sig\nlone.sig.sig"
    );

    // A signature file that links to another input is not written through.
    shell.fails(
        "cd folder
         ln -sf b a.sig
         totient sign -k ../key --each *",
        2,
        &["would replace b"],
    );
}

// Races with other programs

/// Commands that check their output file first and then read an input of any length.
const STREAMING_COMMANDS: [&str; 2] = ["encrypt -k pub --envelope", "sign -k key"];

/// Runs `totient COMMAND -o out`, and runs the script `meanwhile` after the command has checked
/// `out` for the first time but before it replaces the file.
fn run_with_interference(shell: &Shell, command: &str, meanwhile: &str) -> Run {
    // `head` writes more than a pipe holds, so it ends only once the command is reading its input,
    // which is after the first check. `true` makes the shell hold the pipe open until `meanwhile`
    // is done.
    shell.run(&format!(
        "{{
             head -c 2000000 /dev/zero
             {meanwhile}
             true
         }} | totient {command} -o out"
    ))
}

/// Returns a shell like [`Shell::with_key`] that also has a second private key, `precious`.
fn shell_with_precious_key() -> Shell {
    let shell = Shell::with_key();
    shell.ok("totient keygen --bits 2048 --seed 02 -o precious");
    shell
}

/// Asserts that totient has left none of its temporary files in the shell's folder.
#[track_caller]
fn assert_no_temporary_file(shell: &Shell) {
    assert!(!shell.ok("ls -A").contains(".totient-"));
}

#[test]
fn a_private_key_that_appears_during_the_command_is_kept() {
    let shell = shell_with_precious_key();
    for command in STREAMING_COMMANDS {
        for prepare in ["rm -f out", ": > out", "echo old > out"] {
            // The key is written into the file, or is renamed over it.
            for meanwhile in ["cat precious > out", "cp precious new; mv new out"] {
                shell.ok(prepare);
                run_with_interference(&shell, command, meanwhile)
                    .exits(2)
                    .says(&["out holds a private key", "--force"]);
                assert_eq!(shell.read("out"), shell.read("precious"));
            }
        }
    }
    assert_no_temporary_file(&shell);
}

#[test]
fn force_replaces_a_private_key_that_appears_during_the_command() {
    let shell = shell_with_precious_key();
    for command in STREAMING_COMMANDS {
        shell.ok("rm -f out");
        run_with_interference(&shell, &format!("{command} --force"), "cp precious out").exits(0);
        assert_ne!(shell.read("out"), shell.read("precious"));
    }
    assert_no_temporary_file(&shell);
}

#[test]
fn an_ordinary_file_that_appears_during_the_command_passes_on_its_permissions() {
    let shell = Shell::with_key();
    for command in STREAMING_COMMANDS {
        shell.ok("rm -f out");
        run_with_interference(&shell, command, "echo other > out; chmod 640 out").exits(0);
        assert_ne!(shell.read("out"), b"other\n");
        assert_eq!(mode(&shell, "out"), 0o640);
    }
    assert_no_temporary_file(&shell);
}

#[test]
fn a_symbolic_link_that_appears_during_the_command_is_kept() {
    let shell = shell_with_precious_key();
    for command in STREAMING_COMMANDS {
        shell.ok("rm -f out");
        run_with_interference(&shell, command, "ln -s precious out")
            .exits(2)
            .says(&["another program has changed out"]);
        shell.ok("test -L out");
    }
    assert_no_temporary_file(&shell);
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "it is slow; .ci/run runs it"]
fn a_private_key_that_appears_after_the_last_check_is_put_back() {
    if !have(&["strace"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.write("out", "old\n");

    // The command checks `out` for the last time right after it names its temporary file, and then
    // exchanges the two files. strace delays the exchange by 1.5 s, and the background job moves a
    // key into place during that delay.
    let run = shell.run(
        r"
        {
            while ! ls -A | grep -q totient-; do
                sleep 0.01
            done
            sleep 0.2
            cp key new
            mv new out
        } &
        strace -qqo trace -e inject=renameat2:delay_enter=1500000:when=1 \
            totient sign -k key msg -o out",
    );

    run.exits(2).says(&["another program has changed out"]);
    assert_eq!(shell.read("out"), shell.read("key"));
    assert_no_temporary_file(&shell);
}

/// Starts a `keygen` that writes its private key to `key` and its public key to `ID.pub`.
fn start_keygen(shell: &Shell, id: usize) -> Child {
    shell
        .program()
        .args(["keygen", "--bits", "512", "--allow-weak", "-o", "key"])
        .args(["--pub-out", &format!("{id}.pub")])
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

#[test]
fn only_one_of_several_concurrent_keygens_writes_the_file() {
    let shell = Shell::new();

    // An empty file and a missing file can both be replaced without `--force`.
    for prepare in [": > key", "rm -f key"].repeat(10) {
        shell.ok(prepare);
        shell.ok("rm -f *.pub");
        let children: Vec<_> = (0..4).map(|id| start_keygen(&shell, id)).collect();

        let mut winners = Vec::new();
        for (id, child) in children.into_iter().enumerate() {
            let status = child.wait_with_output().unwrap().status;
            if status.success() {
                winners.push(id);
            } else {
                assert_eq!(status.code(), Some(2));
            }
        }

        let [winner] = winners[..] else {
            panic!("exactly one keygen should succeed, but these did: {winners:?}");
        };
        assert_eq!(shell.ok("ls -A"), format!("{winner}.pub\nkey"));
        shell.ok(&format!("totient pubkey key | cmp - {winner}.pub"));
    }
}

// Owners, permissions and attributes

/// Runs the copy of totient in a [`shared_folder`] as user 1001, who is in groups 1001 and 1002.
const AS_USER: &str = "setpriv --reuid 1001 --regid 1001 --groups 1002 ./totient";

/// Returns a shell like [`Shell::with_key`] whose folder and files another user can use. Returns
/// `None`, and reports the test as skipped, if the test cannot switch users.
fn shared_folder() -> Option<Shell> {
    if !rustix::process::geteuid().is_root() {
        skip("only root can act as two users");
        return None;
    }
    if !have(&["setpriv"]) {
        return None;
    }

    // The other user may have no access to the build folder, so the binary is copied.
    let shell = Shell::with_key();
    shell.ok(r#"
        chmod 777 .
        chmod 644 key pub msg
        cp "$(command -v totient)" ."#);
    Some(shell)
}

/// Returns the user ID and the group ID of the file `name`.
fn owner_and_group(shell: &Shell, name: &str) -> (u32, u32) {
    let metadata = shell.path().join(name).metadata().unwrap();
    (metadata.uid(), metadata.gid())
}

#[test]
fn a_rewritten_key_keeps_its_owner_group_and_safe_permissions() {
    let Some(shell) = shared_folder() else {
        return;
    };

    // A private key that everyone could read becomes private to its owner.
    for (old_mode, new_mode) in [(0o600, 0o600), (0o640, 0o640), (0o644, 0o600)] {
        shell.ok(&format!(
            "cp key theirs
             chown 1001:1002 theirs
             chmod {old_mode:o} theirs"
        ));
        shell.ok("totient convert theirs --format jwk -o theirs --force");

        assert_eq!(owner_and_group(&shell, "theirs"), (1001, 1002));
        assert_eq!(mode(&shell, "theirs"), new_mode);
    }
}

#[test]
fn an_owner_that_cannot_be_kept_gets_a_warning() {
    let Some(shell) = shared_folder() else {
        return;
    };
    shell.ok("
        echo old > ours
        chown 0:1002 ours
        chmod 664 ours");

    // The user can keep the group, as a member of it, but cannot give the file to root.
    shell
        .run(&format!("{AS_USER} sign -k key msg -o ours"))
        .exits(0)
        .says(&["warning: ours could not keep its owner\n"]);
    assert_eq!(owner_and_group(&shell, "ours"), (1001, 1002));
    assert_eq!(mode(&shell, "ours"), 0o664);
}

#[test]
fn a_file_that_the_user_may_not_write_or_read_is_not_replaced() {
    let Some(shell) = shared_folder() else {
        return;
    };
    shell.ok("
        echo precious > roots
        chmod 644 roots
        mkdir -m 755 closed");

    for command in [
        "sign -k key msg -o roots",
        "keygen --force -o roots",
        "keygen --seed 01 -o closed/key",
    ] {
        let run = shell.fails(&format!("{AS_USER} {command}"), 2, &["Permission denied"]);
        // `keygen` warns about a seed when it starts its search for primes.
        assert!(
            !run.err.contains("seed"),
            "the error should come before the work"
        );
    }

    // The user may write this file, but cannot read it to see what it holds.
    shell.ok("chmod 622 roots");
    shell.fails(
        &format!("{AS_USER} sign -k key msg -o roots"),
        2,
        &["could hold a private key"],
    );

    assert_eq!(shell.text("roots"), "precious\n");
}

#[test]
fn a_file_can_be_written_into_a_folder_that_the_user_may_not_list() {
    let Some(shell) = shared_folder() else {
        return;
    };
    shell.ok("mkdir -m 733 inbox");

    shell.ok(&format!("{AS_USER} pubkey pub -o inbox/pub"));
    shell.ok("cmp pub inbox/pub");
}

#[test]
fn another_hard_link_to_the_old_content_gets_a_warning() {
    let shell = Shell::with_key();
    shell.write("pass", "word\n");
    shell.ok("ln key unencrypted");

    shell
        .run("totient convert key --new-passphrase-file pass -o key --force")
        .exits(0)
        .says(&["warning: key had another hard link"]);

    // The other link still needs no passphrase. `pub` has only one link, so there is no warning.
    let run = shell.run("totient pubkey unencrypted -o pub --force");
    assert_eq!(run.exits(0).err, "");
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_keeps_its_extended_attributes() {
    use rustix::fs::{XattrFlags, getxattr, setxattr};

    let shell = Shell::with_key();
    let path = shell.path().join("pub");
    if setxattr(&path, "user.origin", b"vault", XattrFlags::empty()).is_err() {
        skip("the file system has no extended attributes");
        return;
    }

    shell.ok("totient convert pub --format jwk -o pub --force");

    let mut value = [0; 5];
    let len = getxattr(&path, "user.origin", &mut value).unwrap();
    assert_eq!(&value[..len], b"vault");
}
