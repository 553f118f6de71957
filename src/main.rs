//! The `vpgate` command.

fn main() -> std::process::ExitCode {
    vpgate::main()
}
