//! The conventions that scripts rely on.

use voxgen_tests::{Sandbox, assert_mentions, failed};

#[test]
fn a_wrong_command_line_has_status_2() {
    let sandbox = Sandbox::default();
    for (line, part) in [
        ("generate -o w", "--radius"),
        ("generate --radius -1 -o w", "whole number"),
        ("generate --radius 1 --center 5 -o w", "X,Z"),
        ("generate --radius 1 --center 0,99999999999 -o w", "the world ends"),
        ("generate --radius 1 --threads 0 -o w", "--threads"),
        ("map --layer bioem -o m.png", "biome"),
        ("map --size 0 -o m.png", "1024"),
        ("map --scale 1e9 -o m.png", "edge of the world"),
        ("map --world w --seed 1 -o m.png", "--world"),
        ("plant oak.lsys -o oak.txt", ".png"),
        ("plant oak.lsys --derivations 1..3 -o oak.png", "--sheet"),
    ] {
        assert_mentions(&sandbox.refused(&format!("voxgen {line}"), 2), &[part]);
    }
    assert_eq!(sandbox.path("").read_dir().unwrap().count(), 0);
}

#[test]
fn an_unknown_vector_path_is_refused() {
    let sandbox = Sandbox::default();
    let output = sandbox.command("voxgen recipe").env("VOXGEN_SIMD", "mmx").output().unwrap();
    assert_mentions(&failed(output, 1), &["VOXGEN_SIMD", "avx2"]);
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let sandbox = Sandbox::default();
    for line in ["generate --radius 0 -o world", "info world", "recipe default", "completions bash"]
    {
        let (_, writer) = std::io::pipe().unwrap();
        let output = sandbox.command(&format!("voxgen {line}")).stdout(writer).output().unwrap();
        assert_eq!(failed(output, 0), "", "{line}");
    }
}

#[test]
fn the_edge_of_the_world_is_an_edge_and_not_a_crash() {
    let result = Sandbox::default()
        .json("voxgen generate --center -64000000,64000000 --radius 1 -o world --json");
    assert_eq!((&result["chunks"], &result["skipped"]), (&4.into(), &0.into()));
}
