//! What an output may replace, what it keeps of that, and what exit 0 says of it.

use std::io::{Read, Write};
use std::os::unix::fs::MetadataExt;
use std::process::Stdio;

use rustix::fs::{OFlags, fcntl_setfl};

use crate::shell::{Run, Shell, have, skip};

/// Owner, group and permissions.
fn access(shell: &Shell, name: &str) -> (u32, u32, u32) {
    let metadata = shell.path().join(name).metadata().unwrap();
    (metadata.uid(), metadata.gid(), metadata.mode() & 0o777)
}

/// A folder that all may write in, with a key, and `as_user` to run the program as user and group 1001.
fn shared_folder() -> Option<(Shell, &'static str)> {
    if !rustix::process::geteuid().is_root() {
        skip("only root can act as two users");
        return None;
    }
    let shell = have(&["setpriv"]).then(Shell::with_key)?;
    shell.ok(r#"chmod 777 .; chmod 644 key pub msg; cp "$(command -v totient)" ."#);
    Some((
        shell,
        "setpriv --reuid 1001 --regid 1001 --groups 1002 ./totient",
    ))
}

#[test]
fn a_signature_or_ciphertext_replaces_a_private_key_only_with_force() {
    let shell = Shell::with_key();
    shell.ok("echo word > pass; mkdir k; totient keygen --bits 2048 --seed 02 -o k/pem; ln -s pem k/link
              totient convert k/pem --der -o k/der; totient convert k/pem --format pkcs1 --der -o k/pkcs1
              totient convert k/pem --format jwk -o k/jwk; base64 < k/der > k/bare; cat pub k/pem key > k/several
              for flags in --der '--format openssh' ''; do
                  totient convert k/pem --new-passphrase-file pass $flags -o \"k/locked$flags\"
              done
              echo AGE-SECRET-KEY-1QQQ > k/age");
    if have(&["openssl"]) {
        shell.ok("openssl req -x509 -key k/pem -subj /CN=x -out cert
                  openssl pkcs12 -export -inkey k/pem -in cert -passout pass:word -out k/pkcs12
                  openssl genpkey -algorithm ed25519 -out k/ed25519; openssl pkey -in k/ed25519 -outform DER -out k/ed25519.der
                  openssl ecparam -name prime256v1 -genkey -noout -outform DER -out k/ec.der
                  openssl pkey -in k/ed25519 -text -noout -out k/ed25519.txt
                  openssl rsa -in k/pem -traditional -aes128 -passout pass:word -out k/legacy
                  openssl pkey -in k/ed25519 -pubout -outform DER -out public.der
                  totient sign -k key msg -o cert; totient sign -k key msg -o public.der");
    }
    for name in shell.ok("ls k/*").lines() {
        let before = shell.read(name);
        for command in ["encrypt -k pub", "encrypt -k pub --envelope", "sign -k key"] {
            shell.fails(
                &format!("totient {command} msg -o '{name}'"),
                2,
                &["holds a private key", "--force"],
            );
        }
        assert_eq!(shell.read(name), before);
    }
    shell.fails(
        "cp k/pem msg.sig; totient sign -k key --each msg",
        2,
        &["msg.sig holds a private key"],
    );
    shell.ok(
        "totient sign -k key --each msg --force; totient verify -k pub --each msg
              totient sign -k key msg -o k/der --force; totient verify -k pub -s k/der msg
              cp pub old; totient encrypt -k pub msg -o old; totient encrypt -k pub msg -o old
              totient decrypt -k key old -o k/pem; cmp k/pem msg",
    );
}

/// Starts `totient command -o out`, runs `meanwhile` while the command waits for its input, and lets it finish.
fn while_it_waits(shell: &Shell, command: &str, meanwhile: &str) -> Run {
    // A command reads its input after its first look at the output. A pipe holds less than is written here, so
    // the write ends only after that look. `true` makes the shell hold the pipe open until `meanwhile` is done.
    shell.run(&format!(
        "{{ head -c 2000000 /dev/zero; {meanwhile}; true; }} | totient {command} -o out"
    ))
}

#[test]
fn what_is_replaced_is_decided_when_it_happens() {
    let shell = Shell::with_key();
    shell.ok("totient keygen --bits 2048 --seed 02 -o precious");
    for command in ["encrypt -k pub --envelope", "sign -k key"] {
        for before in ["rm -f out", ": > out", "echo old > out"] {
            for meanwhile in ["cat precious > out", "cp precious new; mv new out"] {
                shell.ok(before);
                while_it_waits(&shell, command, meanwhile)
                    .exits(2)
                    .says(&["out holds a private key", "--force"]);
                assert_eq!(shell.read("out"), shell.read("precious"));
            }
        }

        shell.ok("rm out");
        while_it_waits(&shell, &format!("{command} --force"), "cp precious out").exits(0);
        assert_ne!(shell.read("out"), shell.read("precious"));

        shell.ok("rm out");
        while_it_waits(&shell, command, "echo other > out; chmod 640 out").exits(0);
        assert_ne!(shell.read("out"), b"other\n");
        assert_eq!(access(&shell, "out").2, 0o640);

        shell.ok("rm out");
        while_it_waits(&shell, command, "ln -s precious out")
            .exits(2)
            .says(&["another program has changed out"]);
        shell.ok("test -L out; rm out");
    }
    assert!(!shell.ok("ls -A").contains(".totient-"));
}

#[test]
fn of_several_keys_made_at_once_for_one_name_only_one_is_written() {
    let shell = Shell::new();
    for before in [": > key", "rm -f key"].repeat(10) {
        shell.ok(&format!("{before}; rm -f *.pub"));
        let start = |i: u32| {
            let mut keygen = shell.program();
            keygen.args(["keygen", "--bits", "512", "--allow-weak", "-o", "key"]);
            keygen.args(["--pub-out", &format!("{i}.pub")]);
            keygen.stderr(Stdio::piped()).spawn().unwrap()
        };
        let children: Vec<_> = (0..4).map(start).collect();
        let mut winners = Vec::new();
        for (i, child) in children.into_iter().enumerate() {
            let run = child.wait_with_output().unwrap();
            match run.status.code() {
                Some(0) => winners.push(i),
                code => assert_eq!(code, Some(2)),
            }
        }
        let [winner] = winners[..] else {
            panic!("{winners:?} all said that they wrote the key");
        };
        assert_eq!(shell.ok("ls -A"), format!("{winner}.pub\nkey"));
        shell.ok(&format!("totient pubkey key | cmp - {winner}.pub"));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_key_that_arrives_after_the_last_look_is_put_back() {
    if !have(&["strace"]) {
        return;
    }
    let shell = Shell::with_key();
    // The exchange is held up. The last look comes right after the temporary name is made.
    shell
        .run("echo old > out
              { while ! ls -A | grep -q totient-; do sleep 0.01; done; sleep 0.2; cp key new; mv new out; } &
              strace -qqo trace -e inject=renameat2:delay_enter=1500000:when=1 totient sign -k key msg -o out")
        .exits(2)
        .says(&["another program has changed out"]);
    assert_eq!(shell.read("out"), shell.read("key"));
    assert!(!shell.ok("ls -A").contains(".totient-"));
}

#[test]
fn a_private_key_is_found_in_a_file_of_any_length() {
    let shell = Shell::with_key();
    shell.ok("totient convert key --der -o der; totient convert key --format jwk -o jwk
              head -c 5000000 /dev/zero > zeros; totient encrypt -k pub --envelope zeros -o envelope");
    for parts in ["key zeros", "der zeros", "jwk envelope", "zeros key zeros"] {
        shell.fails(
            &format!("cat {parts} > long; totient sign -k key msg -o long"),
            2,
            &["long holds a private key"],
        );
    }
    shell.ok("totient sign -k key msg -o zeros; totient sign -k key msg -o envelope");
}

#[test]
fn a_file_keeps_its_owner_group_and_permissions() {
    let Some((shell, as_user)) = shared_folder() else {
        return;
    };
    for (mode, kept) in [("600", 0o600), ("640", 0o640), ("644", 0o600)] {
        shell.ok(&format!(
            "cp key theirs; chown 1001:1002 theirs; chmod {mode} theirs"
        ));
        shell
            .run("totient convert theirs --format jwk -o theirs --force")
            .exits(0);
        assert_eq!(access(&shell, "theirs"), (1001, 1002, kept));
    }
    // A user can keep a group of their own, and cannot give a file away.
    shell.ok("echo old > ours; chown 0:1002 ours; chmod 664 ours");
    shell
        .run(&format!("{as_user} sign -k key msg -o ours"))
        .exits(0)
        .says(&["warning: ours could not keep its owner\n"]);
    assert_eq!(access(&shell, "ours"), (1001, 1002, 0o664));
}

#[test]
fn a_file_that_the_user_may_not_write_is_refused() {
    let Some((shell, as_user)) = shared_folder() else {
        return;
    };
    shell.ok("echo precious > roots; chmod 644 roots; mkdir -m 755 closed");
    for command in [
        "sign -k key msg -o roots",
        "keygen --force -o roots",
        "keygen --seed 01 -o closed/key",
    ] {
        let run = shell.fails(&format!("{as_user} {command}"), 2, &["Permission denied"]);
        assert!(
            !run.err.contains("seed"),
            "the refusal comes before the work"
        );
    }
    shell.fails(
        &format!("chmod 622 roots; {as_user} sign -k key msg -o roots"),
        2,
        &["could hold a private key"],
    );
    assert_eq!(shell.text("roots"), "precious\n");
    shell.ok(&format!(
        "mkdir -m 733 slot; {as_user} pubkey pub -o slot/pub; cmp pub slot/pub"
    ));
}

#[test]
fn another_hard_link_to_the_old_content_gets_a_warning() {
    let shell = Shell::with_key();
    let protect = "echo word > pass; totient convert key --new-passphrase-file pass -o key --force";
    shell
        .run(&format!("ln key open; {protect}"))
        .exits(0)
        .says(&["warning: key had another hard link"]);
    assert_eq!(
        shell.run("totient pubkey open -o pub --force").exits(0).err,
        ""
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_keeps_its_extended_attributes() {
    use rustix::fs::{XattrFlags, getxattr, setxattr};
    let shell = Shell::with_key();
    let path = shell.path().join("pub");
    if setxattr(&path, "user.origin", b"vault", XattrFlags::empty()).is_err() {
        return skip("the file system has no extended attributes");
    }
    shell.ok("totient convert pub --format jwk -o pub --force");
    let mut value = [0; 5];
    assert_eq!(
        (getxattr(&path, "user.origin", &mut value), &value),
        (Ok(5), b"vault")
    );
}

#[test]
fn only_a_closed_standard_output_with_nothing_else_owed_is_quiet() {
    let shell = Shell::with_key();
    let into_closed_pipe = |command: &str| {
        // A reader that is gone before the command starts.
        let setting = "rm -f gone; mkfifo gone; exec 4<> gone 5> gone 4<&-";
        shell.run(&format!("{setting}; totient {command} >&5"))
    };
    for command in [
        "keygen --bits 2048 --pub-out new",
        "keygen --bits 2048 -o new --pub-out -",
    ] {
        into_closed_pipe(command)
            .exits(2)
            .says(&["error: cannot write to standard output", "not whole"]);
        assert!(!shell.path().join("new").exists());
    }
    if cfg!(target_os = "linux") {
        shell.fails(
            "totient keygen --bits 2048 --pub-out new >&-",
            2,
            &["standard output"],
        );
        assert!(!shell.path().join("new").exists());
        assert_eq!(shell.run("totient isprime 7 >&-").exits(0).err, "");
    }
    assert_eq!(into_closed_pipe("sign -k key msg").exits(0).err, "");
    let endless = "totient encrypt -k pub --envelope /dev/zero";
    shell.fails(
        &format!("mkfifo pipe; head -c 1 pipe > /dev/null & {endless} -o pipe"),
        2,
        &["pipe", "not whole"],
    );
    shell
        .run(&format!(
            "(set +e; {endless} -o /dev/fd/3 3>&1; echo exit $? >&2) | head -c 1"
        ))
        .says(&["exit 2"]);
    shell.fails(
        "totient calc 1 1< msg",
        2,
        &["cannot write to standard output"],
    );
}

#[test]
fn a_stream_that_does_not_block_is_waited_for() {
    let shell = Shell::with_key();
    let list: String = (2..200_000).map(|n| format!("{n}\n")).collect();
    for script in [
        "totient isprime --only composite",
        "totient encrypt -k pub --envelope",
    ] {
        let ((input, mut feed), (mut drain, output)) =
            (std::io::pipe().unwrap(), std::io::pipe().unwrap());
        fcntl_setfl(&input, OFlags::NONBLOCK)
            .and_then(|()| fcntl_setfl(&output, OFlags::NONBLOCK))
            .unwrap();
        let mut child = shell
            .command(script)
            .stdin(input)
            .stdout(output)
            .spawn()
            .unwrap();
        let (pause, mut result) = (
            || std::thread::sleep(std::time::Duration::from_millis(150)),
            Vec::new(),
        );
        let list = list.as_bytes();
        std::thread::scope(|scope| {
            // First there is nothing to read, and then no room to write.
            pause();
            scope.spawn(move || feed.write_all(list));
            pause();
            drain.read_to_end(&mut result).unwrap();
        });
        assert!(child.wait().unwrap().success(), "{script}");
        shell.write("result", result);
        let (check, count) = match script.contains("isprime") {
            // There are 17,984 primes below 200,000.
            true => ("wc -l < result", 199_998 - 17_984),
            false => ("totient decrypt -k key result | wc -l", 199_998),
        };
        assert_eq!(shell.ok(check).trim(), count.to_string());
    }
}

#[test]
fn each_passes_over_a_named_files_own_signature() {
    let shell = Shell::with_key();
    shell.ok("mkdir d; cd d; echo 1 > a; echo 2 > b; echo 3 > lone.sig; totient sign -k ../key --each *
              echo changed > a; totient sign -k ../key --each *; totient sign -k ../key --each ./a ../d/a.sig
              totient verify -k ../pub --each a b lone.sig");
    assert_eq!(
        shell.ok("ls d"),
        "a\na.sig\nb\nb.sig\nlone.sig\nlone.sig.sig"
    );
    shell.fails(
        "cd d; ln -sf b a.sig; totient sign -k ../key --each *",
        2,
        &["would replace b"],
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_key_is_on_the_disk_before_exit_0() {
    if !have(&["strace"]) {
        return;
    }
    let shell = Shell::with_key();
    let calls = |command: &str| {
        shell.ok(&format!(
            "strace -qqo trace -e trace=fsync,linkat totient {command}"
        ));
        shell
            .text("trace")
            .lines()
            .filter_map(|line| Some(line.split_once('(')?.0))
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(calls("convert key -o new"), "fsync linkat fsync");
    assert_eq!(calls("convert key > redirected"), "fsync");
    assert_eq!(calls("sign -k key msg -o sig"), "linkat");

    let failing = |fault: &str, name: &str| {
        let script =
            format!("strace -qqo trace -e inject={fault}:error=EIO totient convert key -o {name}");
        shell.fails(&script, 2, &["cannot write to", "Input/output error"]);
    };
    failing("fsync:when=1", "unsynced");
    failing("fsync:when=2", "in-unsynced-folder");
    shell.ok("strace -qqo trace -e trace=close,fsync totient convert key -o counted");
    let closes = shell
        .text("trace")
        .lines()
        .take_while(|line| line.starts_with("close"))
        .count();
    failing(&format!("close:when={}", closes + 1), "unclosed");
    shell.ok("test ! -e unsynced; test ! -e unclosed");
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_system_without_nameless_files_or_links_will_do() {
    if !rustix::process::geteuid().is_root() {
        return skip("only root can see the paths in the program's calls");
    }
    if !have(&["strace"]) {
        return;
    }
    let shell = Shell::with_key();
    // Only calls on the folder and on the file's final name fail, and of the opens only the first.
    shell.ok(r#"mkdir d; d=$(pwd -P)/d; strace -qqo trace totient convert key -o first
                open=$(grep O_TMPFILE trace | cut -d '(' -f 1)
                strace -qqo trace -P "$d" -P "$d/new" -e inject=$open:error=EOPNOTSUPP:when=1 \
                -e inject=renameat2:error=EINVAL:when=1 -e 'inject=?link,linkat:error=EPERM' totient convert key -o d/new
                cmp key d/new; grep -q 'O_TMPFILE.*INJECTED' trace"#);
    assert_eq!(
        (shell.ok("ls -A d"), access(&shell, "d/new").2),
        ("new".into(), 0o600)
    );
}

#[test]
#[cfg(target_os = "linux")]
fn without_proc_a_file_is_still_whole_or_absent() {
    let shell = Shell::with_key();
    let hidden =
        |script: &str| format!("exec unshare -rm sh -ec 'mount -t tmpfs none /proc; {script}'");
    if shell.run(&hidden("true")).code != Some(0) {
        return skip("there are no user namespaces to hide /proc in");
    }
    let only_what_was_there = || {
        assert_eq!(
            (shell.ok("ls -A d"), shell.text("d/out")),
            ("out".into(), "precious".into())
        )
    };
    shell.ok(&hidden("totient keygen --bits 2048 -o new --pub-out new.pub; totient sign -k new /dev/stdin -o sig < msg
                      totient sign -k new msg -o sig; totient verify -k new.pub -s sig msg; mkdir d; printf precious > d/out"));
    assert_eq!(access(&shell, "new").2, 0o600);

    let seal = "exec totient encrypt -k pub --envelope -o d/out";
    shell.fails(
        &hidden(&format!("ulimit -f 1; {seal} /dev/zero")),
        2,
        &["File too large"],
    );
    only_what_was_there();
    for signal in ["TERM", "HUP"] {
        let mut child = shell
            .command(&hidden(seal))
            .stdin(Stdio::piped())
            .spawn()
            .unwrap();
        let mut input = child.stdin.take().unwrap();
        input.write_all(&vec![0; 4 << 20]).unwrap();
        assert!(shell.ok("ls -A d").contains(".totient-"));
        // A test that runs under `nohup` inherits that signal ignored, and then ends by the second.
        shell.ok(&format!(
            "kill -s {signal} {0}; kill {0} || true",
            child.id()
        ));
        assert_eq!(child.wait().unwrap().code(), None);
        only_what_was_there();
    }
    // With a little less memory than it needs, the command has made its file and cannot get its buffers.
    let capped = |kib: u32| shell.run(&hidden(&format!("ulimit -v {kib}; {seal} --threads 1 msg")));
    let failures = (4..400)
        .map(|step| capped(250 * step))
        .take_while(|run| run.code != Some(0));
    failures
        .inspect(|_| only_what_was_there())
        .last()
        .unwrap()
        .exits(2)
        .says(&["error: out of memory"]);
}
