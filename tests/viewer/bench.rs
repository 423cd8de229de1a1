//! What `--bench` draws. Its times are for benchmarks to judge.

use voxgen_tests::needs;

use crate::stage::{FLOOR, RED, Stage};

#[test]
fn each_row_draws_what_its_technique_says() {
    needs!(adapter);
    let mut stage = Stage::new(0);
    stage.fill([4..5, FLOOR..FLOOR + 1, 4..5], RED);
    let line = "voxview world --bench --json --size 32x24 --distance 1 --cascades 0 \
                --shadow-resolution 256 --camera 8,20,8,0,-90";
    let results = stage.save().json(line);
    let rows = results.as_array().unwrap();
    assert!(rows[0]["technique"] == "cubes" && rows[rows.len() - 1]["technique"] == "all");
    assert!(rows.iter().all(|row| row["frame_ms"].is_f64() && row["pass_ms"].is_object()));
    let figures = |name: &str| {
        let row = rows.iter().find(|row| row["technique"] == name).unwrap();
        ["triangles", "geometry_bytes"].map(|key| row[key].as_u64().unwrap())
    };

    // The floor's top and its four walls, with one block on it.
    let (cubes, faces) = (256 + 60 * 7, 256 + 64 * 8 + 4);
    let [triangles, bytes] = figures("greedy quads");
    let looks = bytes - 4 * triangles;
    assert!(triangles < 80 && looks < 400, "{triangles}, {bytes}");
    assert_eq!(figures("cubes"), [12 * cubes, 64 * cubes + looks]);
    assert_eq!(figures("hidden faces"), [2 * faces, 8 * faces + looks]);
    assert_eq!(figures("greedy quads, pulled"), [triangles, bytes]);
    assert!(figures("all, 5 cascades")[0] > figures("all, 1 cascade")[0]);
}
