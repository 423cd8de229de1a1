//! What users stored in format version 1 must open, and grow without a wall, in every release.

use std::fs::File;

use voxgen_format::edits::{Cell, ChunkEdits, Edits, Player};
use voxgen_format::stream::{Command, Dab, Frame, FrameReader, Tool};
use voxgen_format::{Area, BlockId, ChunkPos, World};
use voxgen_tests::client::{Client, Held};
use voxgen_tests::{Picture, Sandbox, Snapshot, project_file, succeeded};

const FOLDER: &str = "tests/fixtures/v1";
const STORED: Area = Area { center: ChunkPos::new(0, 0), radius: 1 };
const PLAYER: Player = Player { eye: [8.5, 150.0, 8.5], yaw: 90.0, pitch: -20.0, walking: false };

/// Once released, these never change.
const STORED_DIGEST: &str = "0b95e2e257f32643d10d5af6f3cb743c";
const GROWN_DIGEST: &str = "45b3cb9076f5ca37b2ca192570df3dd7";

/// Besides the default world's keys, it has a town and a heightmap, and gets strokes and a pond.
const ADDITIONS: &str = r#"
[[layers]]
name = "imported"
source = "heightmap"
heightmap = { file = "bump.png" }

[[cities.sites]]
name = "town"
center = [200, -120]
width = 300
"#;

fn copy() -> Sandbox {
    let sandbox = Sandbox::default();
    Snapshot::of(&project_file(FOLDER)).copy_to(&sandbox.path(""));
    sandbox
}

fn digest(sandbox: &Sandbox, folder: &str) -> String {
    sandbox.json(&format!("voxgen info {folder} --json"))["digest"].as_str().unwrap().into()
}

fn pillar() -> ChunkEdits {
    let mut edits = ChunkEdits::new(STORED.center);
    edits.blocks.extend((90..140).map(|y| (Cell { x: 3, y, z: 5 }, BlockId(1 + y % 3))));
    edits
}

/// Near its old land and in other climates, out to the sea and the mountains.
fn grow(sandbox: &Sandbox, source: &str, folder: &str) -> String {
    for (center, radius) in [("0,0", 24), ("0,3300", 8), ("-3000,-4000", 8), ("9000,1500", 8)] {
        sandbox.run(&format!(
            "voxgen generate {source} --center {center} --radius {radius} -o {folder}"
        ));
    }
    digest(sandbox, folder)
}

#[test]
fn the_stored_world_opens_with_its_edits_and_grows_to_its_digest() {
    let sandbox = copy();
    sandbox.run("voxgen verify world --radius 1");
    let digests = [digest(&sandbox, "world"), grow(&sandbox, "", "world")];
    assert_eq!(digests, [STORED_DIGEST, GROWN_DIGEST]);
    let edits = Edits::of(&World::open(sandbox.path("world")).unwrap());
    assert_eq!(
        (edits.chunk(STORED.center).unwrap(), edits.player().unwrap()),
        (pillar(), Some(PLAYER))
    );
}

#[test]
fn the_recipe_still_makes_the_same_land() {
    assert_eq!(grow(&copy(), "--recipe recipe.toml", "anew"), GROWN_DIGEST);
}

#[test]
fn the_recording_holds_the_stored_world() {
    let sandbox = copy();
    let mut frames = FrameReader::new(File::open(sandbox.path("tour.vxs")).unwrap()).unwrap();
    let Some(Frame::Hello(hello)) = frames.read().unwrap() else { panic!("there is no hello") };
    let mut held = Held::new(&hello);
    std::iter::from_fn(|| frames.read().unwrap()).for_each(|frame| held.take(frame));
    let world = World::open(sandbox.path("world")).unwrap();
    assert!(held.is_done && held.edits == [pillar()] && held.manifest == *world.manifest());
    for pos in STORED.outward() {
        assert!(
            world.region(pos.region()).unwrap().unwrap().chunk(pos).unwrap().as_ref()
                == held.chunks.get(&pos)
        );
    }
}

#[test]
#[ignore = "it replaces the fixtures, which is right only before their version is released"]
fn remake() {
    let sandbox = Sandbox::default();
    Picture::paint(16, 16, |x, y| [(x * y) as u8; 3]).save(&sandbox.path("bump.png"));
    sandbox.write("recipe.toml", sandbox.run("voxgen recipe default") + ADDITIONS);
    let mut editor = Client::start(&sandbox, "--recipe recipe.toml", STORED);
    let paints = [Tool::Surface(Some("sand".into())), Tool::Biome(Some("taiga".into()))];
    for (tool, x) in
        std::iter::repeat_n((Tool::Lower, 20), 12).chain(paints.into_iter().zip([0, -20]))
    {
        let dab =
            Dab { tool, at: [x, 20], radius: 16.0, square: false, strength: 1.0, falloff: 0.8 };
        assert_eq!(editor.command(Command::Dab(dab)), "");
    }
    editor.command(Command::Pour { at: [20, 20], depth: Some(3) });
    editor.command(Command::Save);
    assert!(editor.close());
    sandbox.run("voxgen generate --recipe recipe.toml --radius 1 -o world");
    let mut player = Client::start(&sandbox, "--world world", STORED);
    player.send(&Frame::Edits(pillar()));
    player.send(&Frame::Player(PLAYER));
    assert!(player.close());
    let mut record = sandbox.command("voxgen serve --world world --radius 1 --horizon 4");
    succeeded(record.stdout(File::create(sandbox.path("tour.vxs")).unwrap()).output().unwrap());
    std::fs::remove_dir_all(project_file(FOLDER)).ok();
    sandbox.snapshot("").copy_to(&project_file(FOLDER));
}
