//! The `pipefft` command.

fn main() -> std::process::ExitCode {
    pipefft_cli::main(std::env::args_os()).into()
}
