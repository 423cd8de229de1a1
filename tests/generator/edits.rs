//! Players' edits of blocks, through the server and into maps and exports.

use voxgen_format::edits::{Cell, ChunkEdits, Player, Saving};
use voxgen_format::stream::{Frame, Report};
use voxgen_format::{Area, BlockId, ChunkPos};
use voxgen_tests::client::Client;
use voxgen_tests::{Picture, Sandbox};

const AREA: Area = Area { center: ChunkPos::new(0, 0), radius: 1 };
const PLAYER: Player = Player { eye: [3.5, 38.62, -7.25], yaw: 45.0, pitch: -10.0, walking: true };
/// The top block of the flat preset.
const GROUND: u16 = 36;

fn world() -> (Sandbox, Client) {
    let sandbox = Sandbox::default();
    sandbox.run("voxgen generate --recipe flat --set plants.density=0 --radius 1 -o world");
    let client = Client::start(&sandbox, "--world world", AREA);
    (sandbox, client)
}

/// A pit at x = 1, a mound at 3, and a block in the air at 5, all at z = 2.
fn edits(client: &Client) -> ChunkEdits {
    let snow = client.held.manifest.blocks.iter().position(|block| block.name == "snow").unwrap();
    let (snow, mut edits) = (BlockId(snow as u16), ChunkEdits::new(AREA.center));
    let air = BlockId::AIR;
    for (x, rise, block) in [(1, 0, air), (1, -1, air), (3, 1, snow), (3, 2, snow), (5, 9, snow)] {
        edits.blocks.insert(Cell { x, y: GROUND.wrapping_add_signed(rise), z: 2 }, block);
    }
    edits
}

#[test]
fn edits_sent_just_before_closing_are_saved_survive_growing_and_come_back() {
    let (sandbox, mut client) = world();
    let (edits, digest) =
        (edits(&client), sandbox.json("voxgen info world --json")["digest"].clone());
    client.send(&Frame::Edits(edits.clone()));
    client.send(&Frame::Player(PLAYER));
    assert!(client.close());
    assert_eq!(sandbox.json("voxgen info world --json")["digest"], digest);

    sandbox.run("voxgen generate --radius 3 -o world");
    let client = Client::start(&sandbox, "--world world", AREA);
    assert_eq!((client.hello.player, &client.held.edits[..]), (Some(PLAYER), &[edits][..]));
}

#[test]
fn a_second_server_is_told_that_the_world_is_in_use() {
    let (sandbox, first) = world();
    let mut clients = [first, Client::start(&sandbox, "--world world", AREA)];
    for (client, saving) in clients.iter_mut().zip([Saving::Working, Saving::InUse]) {
        client.send(&Frame::Player(PLAYER));
        client.wait_for(|held| !held.reports.is_empty());
        assert_eq!(client.held.reports, [Report::Saving(saving)]);
    }
}

#[test]
fn edits_show_in_maps_and_exports() {
    let (sandbox, mut client) = world();
    let outputs = [("glb", "w.glb"), ("obj", "w.obj"), ("vox", "w.vox"), ("heightmap", "w.tif")];
    let export = || {
        let run = |(format, file)| {
            (
                sandbox.run(&format!("voxgen export world --format {format} -o {file}")),
                sandbox.read(file),
            )
                .1
        };
        outputs.map(run)
    };
    let before = export();
    let edits = edits(&client);
    client.send(&Frame::Edits(edits));
    assert!(client.close());
    assert!(before.iter().zip(export()).all(|(before, after)| *before != after));

    sandbox.run("voxgen export world --format json --radius 0 -o w.json");
    let json: serde_json::Value = serde_json::from_slice(&sandbox.read("w.json")).unwrap();
    let columns = [1, 3, 5].map(|x| &json["columns"][2 * 16 + x]);
    assert_eq!(
        columns.map(|column| &column["height"]),
        [GROUND - 2, GROUND + 2, GROUND].map(serde_json::Value::from).each_ref()
    );
    let runs = columns[2]["runs"].as_array().unwrap();
    assert_eq!(json["blocks"][runs[runs.len() - 2][0].as_u64().unwrap() as usize], "snow");

    sandbox.run("voxgen map --world world --layer colour --size 16 --center 8,8 -o map.png");
    let map = Picture::open(&sandbox.path("map.png"));
    assert_eq!(
        [1, 3, 4, 5].map(|x| map.at(x, 2).iter().all(|&level| level > 200)),
        [false, true, false, true]
    );
}
