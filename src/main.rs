//! The `totient` program. It uses the library as any other program would, through what is `pub`.

mod cli;
mod text;

fn main() -> std::process::ExitCode {
    cli::run()
}
