fn main() {
    reduct::main()
}
