//! Cargo builds a program for `cargo test` only if its own package has a test like this. The
//! workspace's end-to-end tests rely on that build.

#[test]
fn the_program_gives_its_version() {
    let output = std::process::Command::new(env!("CARGO_BIN_EXE_voxgen")).arg("--version").output();
    let said = String::from_utf8(output.unwrap().stdout).unwrap();
    assert_eq!(said.trim(), concat!("voxgen ", env!("CARGO_PKG_VERSION")));
}
