//! `include_dir!` tracks the files that it found, but would not notice a new one.

fn main() {
    println!("cargo::rerun-if-changed=.");
}
