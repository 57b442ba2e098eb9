//! The `totient` program.
//!
//! Its code is in the library's `cli` module, where it can use the library's private items.

#[global_allocator]
static ALLOCATOR: totient::cli::Allocator = totient::cli::ALLOCATOR;

fn main() -> std::process::ExitCode {
    totient::cli::run()
}
