//! The `totient` program. Its code is the library's `cli` module, so that both can share private parts.

fn main() -> std::process::ExitCode {
    totient::cli::run()
}
