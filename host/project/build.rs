//! Cargo cannot see which folders `include_dir!` embeds.

fn main() {
    for folder in ["guest-sdk/templates", "guest-sdk/rust/src", "guest-sdk/runtimes/python", "wit"] {
        println!("cargo::rerun-if-changed=../../{folder}");
    }
}
