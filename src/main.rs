//! The `totient` program. It uses the library as any other program would, through what is `pub`.
//! Two small helpers that are no part of that API are compiled into both.

mod cli;
mod parallel;
mod text;

fn main() -> std::process::ExitCode {
    cli::run()
}
