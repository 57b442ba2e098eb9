//! What a release wrote, in `tests/fixtures/VERSION`. Every later release must open or reproduce it, so
//! those files never change.

use crate::manual::run_session;
use crate::operands::KERNELS;
use crate::shell::Shell;

fn release_0_1() -> Shell {
    let shell = Shell::new();
    shell.ok(concat!("cp '", env!("CARGO_MANIFEST_DIR"), "'/tests/fixtures/0.1/* ."));
    shell
}

#[test]
fn files_of_0_1_open() {
    release_0_1().ok(
        "for key in key.* protected.*; do totient convert $key --passphrase-file passphrase --no-passphrase | cmp - key.pkcs8; done
         for key in public.*; do totient pubkey $key | cmp - public.spki; done
         for sealed in ciphertext.oaep envelope.age envelope.txt; do totient decrypt -k key.pkcs8 $sealed | cmp - message; done
         totient decrypt -k key.pkcs8 --padding pkcs1 ciphertext.pkcs1 | cmp - message
         totient verify -k public.spki -s signature.pss message
         totient sign -k key.pkcs8 --padding pkcs1 --encoding hex message | cmp - signature.pkcs1",
    );
}

#[test]
fn seeds_of_0_1_give_the_same_on_every_kernel_and_thread_count() {
    let shell = release_0_1();
    for (kernel, threads) in KERNELS.into_iter().flat_map(|kernel| [(kernel, 1), (kernel, 4)]) {
        let setting = format!(
            "export TOTIENT_KERNEL={kernel}; totient() {{ command totient --threads {threads} \"$@\" 2> /dev/null; }}"
        );
        shell.ok(&format!("{setting}; totient keygen --bits 2048 --seed 0123 | cmp - key.pkcs8"));
        run_session(&shell, &setting, &shell.text("seeded"));
    }
}
