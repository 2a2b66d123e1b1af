fn main() -> std::process::ExitCode {
    reduct::main()
}
