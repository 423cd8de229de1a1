//! Times Luanti's mapgen v7 with Minetest Game: biomes, caves, ores, trees and light.
//!
//! A mod asks for a square of land 320 nodes tall and times only that. Starting the server and its
//! last save are left out, which favours Luanti.

use voxgen_tests::{Sandbox, luanti_server};

use crate::{Figures, measured};

/// Luanti generates cubes of 80 nodes, whose corners are at -32 plus multiples of 80.
const CUBE: i32 = 80;
const CORNER: i32 = -32;
const SIDE: i32 = 5 * CUBE;

pub fn run(threads: u32) -> Figures {
    let sandbox = Sandbox::default();
    let (last, bottom, top) = (CORNER + SIDE - 1, CORNER - CUBE, CORNER + 3 * CUBE - 1);
    std::fs::create_dir(sandbox.path("world")).unwrap();
    sandbox.write("world/world.mt", "gameid = minetest\nbackend = sqlite3\n");
    let stopwatch = format!(
        "local function report(_, _, remaining, began)
            if remaining == 0 then
                minetest.safe_file_write(minetest.get_worldpath() .. '/microseconds', minetest.get_us_time() - began)
                minetest.request_shutdown()
            end
        end
        local low, high = vector.new({CORNER}, {bottom}, {CORNER}), vector.new({last}, {top}, {last})
        minetest.after(0, function() minetest.emerge_area(low, high, report, minetest.get_us_time()) end)"
    );
    let settings =
        ["mg_name = v7", "fixed_map_seed = 42", &format!("num_emerge_threads = {threads}")];
    let (_, peak_mib) =
        measured(&sandbox, &luanti_server(&sandbox, "world", &stopwatch, &settings));
    let microseconds: f64 =
        String::from_utf8_lossy(&sandbox.read("world/microseconds")).parse().unwrap();
    let chunks = f64::from((SIDE / 16) * (SIDE / 16));
    let bytes = sandbox.path("world/map.sqlite").metadata().unwrap().len() as f64;
    Figures {
        chunks_per_second: chunks / microseconds * 1e6,
        bytes_per_chunk: bytes / chunks,
        peak_mib,
    }
}
