//! The `totient` program. Its code is the library's `cli` module, so that both can share private parts.

#[global_allocator]
static ALLOCATOR: totient::cli::Allocator = totient::cli::ALLOCATOR;

fn main() -> std::process::ExitCode {
    totient::cli::run()
}
