//! The user's own shaders. `window.rs` has their reloading.

use voxgen_tests::{assert_mentions, encodings, needs};

use crate::shot::{SMALL, Shot, is_green};
use crate::stage::{GROUND, Stage};

/// Stand-ins for `tone.wgsl`.
pub const GREEN_TONE: &str = "// Très vert.
fn developed(light: vec3f, pixel: vec2f) -> vec3f {
    return vec3f(0.0, 0.5, 0.0);
}";
pub const BROKEN: &str =
    "fn developed(light: vec3f, pixel: vec2f) -> vec3f {\n    return purple;\n}\n";

const CAMERA: [f64; 5] = [8.0, GROUND + 4.0, 8.0, 0.0, -20.0];

#[test]
fn a_file_in_any_encoding_and_letter_case_replaces_the_built_in_one() {
    needs!(adapter);
    let sandbox = Stage::new(0).save();
    std::fs::create_dir(sandbox.path("mine")).unwrap();
    for (encoding, bytes) in encodings(GREEN_TONE) {
        sandbox.write("mine/Tone.WGSL", bytes);
        let shot = Shot::take(&sandbox, CAMERA, "--cascades 0 --shaders mine");
        assert_eq!(shot.count(is_green), 320 * 240, "{encoding}");
    }
}

#[test]
fn the_written_shaders_draw_the_usual_picture_and_each_ones_faults_are_placed() {
    needs!(adapter);
    let sandbox = Stage::new(0).save();
    sandbox.run("voxview --write-shaders mine");
    assert_mentions(&sandbox.refused("voxview --write-shaders mine", 1), &["has shaders already"]);
    let [own, usual] = ["--shaders mine", ""].map(|o| Shot::take(&sandbox, CAMERA, o).picture);
    assert!(own == usual);

    let refusal =
        |folder: &str| sandbox.refused(&format!("voxview world {SMALL} --shaders {folder}"), 1);
    let shafts = String::from_utf8(sandbox.read("mine/shafts.wgsl")).unwrap();
    for (file, text, parts) in [
        ("mine/tone.wgsl", BROKEN, ["tone.wgsl:2:12", "return purple;"]),
        ("mine/tone.wgsl", &BROKEN.replace("purple", "pixel"), ["tone.wgsl:1:28", "return type"]),
        (
            "mine/shafts.wgsl",
            &shafts.replace("shade_shafts", "other"),
            ["shade_shafts", "entry points"],
        ),
        ("mine/skye.wgsl", "", ["skye.wgsl replaces no shader", "sky.wgsl"]),
    ] {
        sandbox.write(file, text);
        assert_mentions(&refusal("mine"), &parts);
        std::fs::remove_file(sandbox.path(file)).unwrap();
    }
    assert_mentions(&refusal("nowhere"), &["nowhere", "--write-shaders"]);
}
