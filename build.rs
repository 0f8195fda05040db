//! Tells the tests what this machine has, so that those it cannot run show as skipped.

use std::env;

fn main() {
    println!("cargo::rustc-check-cfg=cfg(shared, ngspice)");
    println!("cargo::rerun-if-env-changed=PINHOLE_SHARED");
    println!("cargo::rerun-if-env-changed=PATH");

    if env::var_os("PINHOLE_SHARED").is_some_and(|folder| !folder.is_empty()) {
        println!("cargo::rustc-cfg=shared");
    }
    let path = env::var_os("PATH").unwrap_or_default();
    if env::split_paths(&path).any(|folder| folder.join("ngspice").is_file()) {
        println!("cargo::rustc-cfg=ngspice");
    }
}
