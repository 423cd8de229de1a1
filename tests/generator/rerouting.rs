//! Water that follows the editor's strokes.

use std::collections::BTreeSet;

use voxgen_format::stream::{Command, Dab, Frame, Mask, Picture, Tool};
use voxgen_format::{Area, ChunkPos};
use voxgen_tests::client::{Client, set};
use voxgen_tests::{Sandbox, seeded_shares};

use crate::land::{Land, locate};
use crate::water::check_water_rules;

const RADIUS: u32 = 7;

struct Site {
    sandbox: Sandbox,
    client: Client,
    at: [i32; 2],
    /// That of its water.
    level: i32,
}

impl Site {
    /// A warm land without towns, at the nearest of something.
    fn open(preset: &str, seed: u32, what: &str) -> Self {
        let sandbox = Sandbox::default();
        let mild =
            "cities.enabled = false\nplants.density = 0\nclimate = { equator = 40, pole = 40 }";
        sandbox.write("my.toml", format!("extends = '{preset}'\nseed = {seed}\n{mild}\n"));
        let [x, level, z] =
            locate(&format!("--recipe {} {what}", sandbox.path("my.toml").display()));
        let client = Client::start(
            &sandbox,
            "--recipe my.toml",
            Area { center: ChunkPos::containing(x, z), radius: RADIUS },
        );
        Self { sandbox, client, at: [x, z], level }
    }

    fn stroke(&mut self, tool: Tool, [east, south]: [i32; 2], radius: f32, dabs: u32) {
        let at = [self.at[0] + east, self.at[1] + south];
        let dab = Dab { tool, at, radius, square: false, strength: 1.0, falloff: 0.8 };
        (0..dabs).for_each(|_| self.client.request(Command::Dab(dab.clone()), Some(1)));
        assert_eq!(self.client.settle(), "");
    }

    fn use_the_finer_tools(&mut self) {
        self.stroke(Tool::Mountains, [35, 35], 40.0, 8);
        self.client.request(Command::Erode, Some(1));
        self.stroke(Tool::Roughen, [-25, 0], 35.0, 6);
        self.stroke(Tool::Terraces(6), [10, -30], 35.0, 2);
        self.stroke(Tool::Smooth, [0, 0], 30.0, 4);
        let (at, level) = ([self.at[0] - 40, self.at[1] + 40], self.level as f32);
        let dab =
            Dab { tool: Tool::Lower, at, radius: 30.0, square: true, strength: 1.0, falloff: 0.2 };
        let picture =
            Picture((0..Picture::SIDE.pow(2)).map(|i| (i % Picture::SIDE * 2) as u8).collect());
        let mask = Mask { heights: Some([level, level + 12.0]), slopes: None };
        self.client.command(Command::Masked { dab: dab.clone(), mask });
        self.client.command(Command::Stamp { dab, picture, height: 14.0, mask: Mask::default() });
        self.client.command(Command::Pour { at, depth: Some(3) });
    }

    /// What `generate` makes of the saved recipe, which must be what was shown.
    fn saved(&mut self) -> Land {
        self.client.command(Command::Save);
        let [x, z] = self.at;
        let area = Area { center: ChunkPos::containing(x, z), radius: RADIUS };
        self.client.held.assert_is_generated_by(&self.sandbox, "--recipe my.toml", area);
        Land::generate(&format!(
            "--recipe {} --center {x},{z} --radius {RADIUS}",
            self.sandbox.path("my.toml").display()
        ))
    }
}

/// The wet columns that are joined to one.
fn body(land: &Land, start: [i32; 2]) -> BTreeSet<[i32; 2]> {
    let (mut found, mut open) = (BTreeSet::new(), vec![start]);
    while let Some(at @ [x, z]) = open.pop() {
        if land.column(x, z).is_some_and(|it| it.water > 0) && found.insert(at) {
            open.extend((0..9).map(|i| [x + i % 3 - 1, z + i / 3 - 1]));
        }
    }
    found
}

#[test]
fn after_any_strokes_the_water_rules_hold_and_the_saved_recipe_gives_what_was_shown() {
    let mut shares = seeded_shares(24);
    let mut between = move |low: f64, high: f64| low + (high - low) * shares.next().unwrap();
    for (preset, seed) in [("default", 42), ("default", 7), ("earth", 905), ("highlands", 3)] {
        for what in ["river", "lake"] {
            let mut site = Site::open(preset, seed, what);
            for round in 0..7 {
                let tools = [Tool::Lower, Tool::Raise, Tool::Lower, Tool::Flatten, Tool::Mountains];
                let (tool, place) = (
                    tools[between(0.0, 5.0) as usize].clone(),
                    [(); 2].map(|()| between(-50.0, 50.0) as i32),
                );
                site.stroke(tool, place, between(8.0, 45.0) as f32, between(2.0, 16.0) as u32);
                if round == 3 {
                    let points =
                        [(); 3].map(|()| site.at.map(|at| at + between(-90.0, 90.0) as i32)).into();
                    site.client
                        .command(Command::River { points, width: between(2.0, 12.0) as f32 });
                }
            }
            check_water_rules(&site.saved(), &format!("{preset} {seed} {what}"));
            site.use_the_finer_tools();
            check_water_rules(&site.saved(), &format!("{preset} {seed} {what}, finer"));
        }
    }
}

#[test]
fn a_river_fills_a_pit_and_goes_round_a_hill() {
    for tool in [Tool::Lower, Tool::Raise] {
        let mut site = Site::open("earth", 905, "river --center 300,3620");
        let at @ [x, z] = site.at;
        let wild = site.saved();
        let (before, falls) = (body(&wild, at), check_water_rules(&wild, "wild"));
        let ends: Vec<_> =
            before.iter().filter(|it| (it[0] - x).abs().max((it[1] - z).abs()) == 90).collect();
        site.stroke(tool.clone(), [0, 0], 30.0, 28);
        let land = site.saved();
        let river = body(&land, *ends[0]);
        assert!(ends.iter().all(|end| river.contains(*end)), "{tool:?} has cut it");
        let middle = land.column(x, z).unwrap();
        match tool {
            Tool::Lower => assert!(
                middle.water > 25
                    && (site.level - 3..=site.level)
                        .contains(&(middle.height + middle.water).into())
            ),
            _ => assert!(middle.water == 0 && i32::from(middle.height) > site.level + 15),
        }
        let steps = check_water_rules(&land, "earth");
        let mut new = steps.iter().filter(|it| !falls.contains(it));
        let wall = new.find(|&&[x, y, z]| steps.contains(&[x, y + 4, z]));
        assert_eq!(wall, None, "{tool:?} leaves a wall of water");
    }
}

#[test]
fn a_draft_of_eroded_land_is_withdrawn_and_leaves_no_trace() {
    let mut site = Site::open("earth", 905, "river --center 300,3620");
    site.stroke(Tool::Lower, [0, 0], 30.0, 20);
    site.client.request(set("plants.density", 0.1), None);
    let frames = std::iter::repeat_with(|| site.client.read());
    let mut tiles = frames
        .skip_while(|it| !matches!(it, Frame::Renewal(_)))
        .filter(|it| matches!(it, Frame::Tile(_) | Frame::Stale(_) | Frame::Chunk(_)));
    let drafts: Vec<_> = tiles.by_ref().take_while(|it| !matches!(it, Frame::Stale(_))).collect();
    assert!(drafts.len() >= 4);
    for pair in drafts.into_iter().zip(tiles) {
        let (Frame::Tile(draft), Frame::Tile(tile)) = pair else { panic!("a chunk came first") };
        assert!(draft.pos() == tile.pos() && draft.as_bytes() != tile.as_bytes());
    }
    site.client.settle();
    assert!(site.saved().column(site.at[0], site.at[1]).unwrap().water > 10);
}

#[test]
fn old_strokes_leave_the_water_where_it_was() {
    // Well below its spring, which would stay where it is.
    let mut site = Site::open("default", 42, "river --center -15,130");
    site.stroke(Tool::Raise, [0, 0], 30.0, 20);
    let ([x, z], moved) = (site.at, site.saved());
    let text = String::from_utf8(site.sandbox.read("my.toml")).unwrap();
    site.sandbox.write("old.toml", text.replace("moves_water = true", ""));
    let old =
        Land::generate_in(&site.sandbox, &format!("--recipe old.toml --center {x},{z} --radius 0"));
    assert_eq!([moved, old].map(|it| it.column(x, z).unwrap().water > 0), [false, true]);
}

#[test]
fn a_lake_is_drained_by_a_click_and_a_river_is_drawn() {
    let mut site = Site::open("default", 42, "lake");
    let lake = body(&site.saved(), site.at);
    assert_eq!(site.client.command(Command::Pour { at: site.at, depth: None }), "");
    let land = site.saved();
    let left = lake.iter().filter(|&&[x, z]| land.column(x, z).unwrap().water > 0).count();
    assert!(left < lake.len() / 3, "{left} of {}", lake.len());
    check_water_rules(&land, "drained");

    let points: Vec<_> =
        [[-90, -90], [-40, -70], [60, -95]].map(|[x, z]| [site.at[0] + x, site.at[1] + z]).into();
    site.client.command(Command::River { points: points.clone(), width: 6.0 });
    let land = site.saved();
    assert!(body(&land, points[0]).contains(&points[2]));
    check_water_rules(&land, "drawn");
}
