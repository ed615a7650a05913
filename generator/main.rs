fn main() -> std::process::ExitCode {
    shiftadd::run_command_line()
}
