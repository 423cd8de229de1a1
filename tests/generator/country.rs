//! Settled country as blocks: its highways can be walked, and nothing in it floats or leaks.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use glam::{DVec2, IVec3, Vec3Swizzles};
use serde_json::Value;
use voxgen_format::far::TilePos;
use voxgen_format::{BlockKind, Chunk, ChunkPos, Usage, World};
use voxgen_tests::{Picture, Sandbox, assert_mentions};

use crate::body::{Body, Matter, Wish};
use crate::cities::features;
use crate::land::{Land, locate};

fn of_kind<'a>(features: &'a [Value], kind: &'a str) -> impl Iterator<Item = &'a Value> {
    features.iter().filter(move |it| it["properties"]["kind"] == kind)
}

fn around(source: &str, what: &str, radius: u32) -> String {
    let [x, _, z] = locate(&format!("{source} {what}"));
    format!("{source} --center {x},{z} --radius {radius}")
}

/// Walks along a line without a jump, and counts the seconds under a roof of masonry and on a bridge.
fn walk(world: &World, line: &[DVec2]) -> [u32; 2] {
    const FRAME: f64 = 0.05;
    let chunks = RefCell::new(BTreeMap::<ChunkPos, Chunk>::new());
    let look = |at: IVec3| {
        let (pos, mut chunks) = (ChunkPos::containing(at.x, at.z), chunks.borrow_mut());
        let chunk = chunks.entry(pos).or_insert_with(|| {
            let packed = world.region(pos.region()).unwrap().unwrap().chunk(pos).unwrap().unwrap();
            packed.unpack(world.manifest()).unwrap()
        });
        let [x, z] = [at.x, at.z].map(|it| it.rem_euclid(16) as usize);
        (world.manifest().block(chunk.block(x, at.y as usize, z)), chunk.column(x, z))
    };
    let matter = |at| match look(at).0.kind {
        BlockKind::Opaque | BlockKind::Cutout | BlockKind::Translucent => Matter::Solid,
        BlockKind::Fluid => Matter::Fluid,
        _ => Matter::Empty,
    };
    let start = look(line[0].floor().extend(0.0).xzy().as_ivec3()).1;
    let mut body =
        Body::under(line[0].extend(f64::from(start.height + start.structure) + 3.0).xzy());
    let mut frames = [0; 2];
    for goal in line {
        let mut patience = 0..200;
        while body.eye().xz().distance(*goal) > 1.2 {
            assert!(patience.next().is_some(), "stuck at {}", body.eye());
            let (before, way) = (body.eye().y, (*goal - body.eye().xz()).normalize().as_vec2());
            body.advance(
                Wish { direction: way.extend(0.0).xzy(), is_hurried: false },
                FRAME,
                &matter,
            );
            let eye = body.eye().floor().as_ivec3();
            let column = look(eye).1;
            assert!(
                before - body.eye().y < 0.6 && matter(eye - IVec3::Y) != Matter::Fluid,
                "fell at {eye}"
            );
            frames[0] += u32::from(eye.y < column.height.into());
            frames[1] += u32::from(column.structure > 0 && column.water > 0);
        }
    }
    frames
}

#[test]
fn the_viewers_walker_follows_each_highway_from_the_middle_of_one_settlement_to_the_next() {
    let (mut walked, mut frames, mut listed) = (0, [0; 2], [0; 2]);
    for options in [
        around("--recipe earth --seed 16", "tunnel", 88),
        "--recipe badlands --seed 12 --radius 80".into(),
    ] {
        let sandbox = Sandbox::default();
        sandbox.run(&format!("voxgen generate {options} -o world"));
        let (world, features) =
            (World::open(sandbox.path("world")).unwrap(), features(&sandbox, ""));
        let names: BTreeSet<_> = of_kind(&features, "building")
            .filter_map(|it| it["properties"]["name"].as_str())
            .collect();
        for highway in of_kind(&features, "highway") {
            let line: Vec<[f64; 2]> =
                serde_json::from_value(highway["geometry"]["coordinates"].clone()).unwrap();
            let is_stored = |&[x, z]: &[f64; 2]| {
                let near =
                    [-20, 20].map(|step| ChunkPos::containing(x as i32 + step, z as i32 + step));
                near.iter().all(|&pos| {
                    world.region(pos.region()).unwrap().is_some_and(|it| it.contains(pos))
                })
            };
            if line.iter().all(is_stored) {
                assert!(
                    ["from", "to"]
                        .iter()
                        .all(|end| names.contains(highway["properties"][end].as_str().unwrap()))
                );
                for (count, kind) in listed.iter_mut().zip(["tunnel", "bridge"]) {
                    let on_it = |it: &&Value| {
                        let start = &it["geometry"]["coordinates"][0];
                        line.contains(&serde_json::from_value(start.clone()).unwrap())
                    };
                    *count += of_kind(&features, kind).filter(on_it).count();
                }
                let more = walk(&world, &line.into_iter().map(DVec2::from).collect::<Vec<_>>());
                (walked, frames) = (walked + 1, [frames[0] + more[0], frames[1] + more[1]]);
            }
        }
    }
    assert!(
        walked >= 5 && frames.iter().all(|&it| it > 20),
        "{walked} highways, {frames:?} frames in tunnels and on bridges"
    );
    assert!(listed.iter().all(|&it| it > 0), "{listed:?} tunnels and bridges in the GeoJSON");
}

#[test]
fn nothing_that_is_built_floats_or_lets_water_out_and_columns_know_its_top() {
    let places = [
        ("earth", 13, "village"),
        ("earth", 14, "town"),
        ("earth", 15, "harbour"),
        ("volcano", 16, "harbour"),
        ("badlands", 17, "village"),
        ("highlands", 18, "bridge"),
    ];
    for (preset, seed, what) in places {
        let options = around(&format!("--recipe {preset} --seed {seed}"), what, 9);
        let land = Land::generate(&options);
        let is_inner = |[x, z]: [i32; 2]| {
            [-32, 32].iter().all(|step| land.column(x + step, z + step).is_some())
        };
        let is_solid = |at| {
            land.block(at)
                .is_some_and(|it| [BlockKind::Opaque, BlockKind::Translucent].contains(&it.kind))
        };
        let (mut held, mut built) = (BTreeSet::new(), 0);
        for ([x, z], column) in land.columns().filter(|it| it.1.structure > 0 && is_inner(it.0)) {
            let top = [x, (column.height + column.structure).into(), z];
            assert_eq!(
                land.block(top),
                Some(land.manifest.block(column.surface)),
                "{options}: {top:?}"
            );
            // From block to block, the lowest first, until the ground or what is known to stand on it.
            let (mut open, mut seen) = (BTreeSet::from([(top[1], top)]), BTreeSet::from([top]));
            loop {
                let (_, at @ [x, y, z]) =
                    open.pop_first().unwrap_or_else(|| panic!("{options}: {top:?} floats"));
                if y <= land.column(x, z).unwrap().height.into() || held.contains(&at) {
                    break;
                }
                let near = (0..27).map(|i| [x + i % 3 - 1, y + i / 9 - 1, z + i / 3 % 3 - 1]);
                open.extend(
                    near.filter(|&it| is_solid(it) && seen.insert(it)).map(|it| (it[1], it)),
                );
            }
            held.extend(seen);
            built += 1;
        }
        assert!(built > 20, "{options}");
        for [x, y, z] in land.places(|block| block.name == "water") {
            let is_dry_air = |at @ [x, _, z]: [i32; 3]| {
                land.block(at).is_some_and(|it| it.kind == BlockKind::Air)
                    && land.column(x, z).unwrap().water == 0
            };
            let is_open = y > land.column(x, z).unwrap().height.into();
            assert!(
                !is_open
                    || ![[x - 1, y, z], [x + 1, y, z], [x, y, z - 1], [x, y, z + 1]]
                        .into_iter()
                        .any(is_dry_air),
                "{options}: a leak at {x},{y},{z}"
            );
        }
    }
}

#[test]
fn a_village_and_its_fields_are_in_the_chunks_the_maps_the_far_tiles_and_the_geojson() {
    let (sandbox, source) = (Sandbox::default(), "--recipe earth --seed 7001");
    let found = sandbox.json(&format!("voxgen locate village {source} --json"));
    let center = format!("--center {},{}", found["x"], found["z"]);
    let land = Land::generate_in(&sandbox, &format!("{source} {center} --radius 16"));
    assert!((150..290).contains(&found["width"].as_i64().unwrap()));
    let features = features(&sandbox, "");
    assert!(of_kind(&features, "building").all(|it| it["properties"]["name"] == found["name"]));
    assert!(["field", "green", "highway"].iter().all(|kind| of_kind(&features, kind).count() > 0));
    let models: BTreeSet<_> = land.plants().map(|it| it.0).collect();
    assert!(
        ["well", "door", "sill", "bench", "street_lamp"].iter().all(|it| models.contains(it)),
        "{models:?}"
    );

    let map = |options: &str| {
        sandbox.run(&format!("voxgen map {options} {center} --layer city --size 480 -o map.png"));
        Picture::open(&sandbox.path("map.png")).pixels
    };
    assert!(map(source) == map("--world world"));
    let colours = ["roads", "blocks", "lots", "buildings"]
        .map(|step| BTreeSet::from_iter(map(&format!("{source} --step {step}"))).len());
    assert!(colours.is_sorted_by(|a, b| a < b), "{colours:?}");
    assert_mentions(&sandbox.refused("voxgen map --step lots -o map.png", 2), &["--layer city"]);

    let world = World::open(sandbox.path("world")).unwrap();
    let pos = TilePos::containing(1, ["x", "z"].map(|axis| found[axis].as_i64().unwrap() as i32));
    let tile = world
        .region(ChunkPos::containing(pos.corner()[0], pos.corner()[1]).region())
        .unwrap()
        .unwrap()
        .tile(pos)
        .unwrap()
        .unwrap();
    let usages: Vec<_> = tile
        .unpack(world.manifest())
        .unwrap()
        .samples
        .iter()
        .flatten()
        .map(|it| it.column.usage)
        .collect();
    assert!([Usage::Field, Usage::Road, Usage::Building].iter().all(|it| usages.contains(it)));
}

#[test]
fn locate_finds_what_the_chunks_have() {
    let source = "--recipe earth --seed 19";
    for (what, usage) in [
        ("hamlet", Usage::Road),
        ("town", Usage::Road),
        ("highway", Usage::Road),
        ("harbour", Usage::Pier),
        ("field", Usage::Field),
        ("watchtower", Usage::Building),
    ] {
        let [x, _, z] = locate(&format!("{source} {what}"));
        let column =
            Land::generate(&format!("{source} --center {x},{z} --radius 0")).column(x, z).unwrap();
        assert_eq!(column.usage, usage, "{what}");
    }
}

#[test]
fn the_climate_or_the_site_chooses_the_style_and_roofs_have_snow_where_the_ground_does() {
    let blocks = |celsius: i32, rain: f32, style: &str| {
        let sandbox = Sandbox::default();
        sandbox.write("a.toml", format!(
            "extends = 'earth'\ndrop = ['layers', 'rock', 'climate.zones', 'climate.wind', 'rivers', 'lakes']\n\
             layers = [{{ name = 'a', source = 'constant', value = 9 }}, {{ name = 'home_rain', source = 'constant', value = {rain}, blend = 'none' }}]\n\
             climate = {{ equator = {celsius}, pole = {celsius} }}\n\
             [[cities.sites]]\nname = 'a'\ncenter = [0, 0]\nwidth = 200\n{style}"
        ));
        let land = Land::generate_in(&sandbox, "--recipe a.toml --radius 7");
        let tops = land
            .columns()
            .filter(|it| it.1.usage == Usage::Building)
            .map(|it| land.manifest.block(it.1.surface).name.clone());
        (sandbox.json("voxgen info world --json")["blocks"].clone(), tops.collect::<BTreeSet<_>>())
    };
    for (celsius, rain, style, has) in [
        (-15, 0.0, "", "red_boards"),
        (25, -1.0, "", "pale_adobe"),
        (25, 1.0, "", "bamboo"),
        (25, 1.0, "style = 'half_timber'", "timbering"),
    ] {
        let (counts, roofs) = blocks(celsius, rain, style);
        for wall in ["red_boards", "pale_adobe", "bamboo", "timbering"] {
            assert_eq!(counts[wall].as_u64() > Some(0), wall == has, "{wall} at {celsius} degrees");
        }
        assert!(
            if celsius < 0 {
                roofs == ["snow".into()].into() && counts["bush_leaves"].as_u64() < Some(1)
            } else {
                !roofs.contains("snow")
            },
            "{roofs:?}"
        );
    }
}

#[test]
fn a_country_that_cannot_be_is_refused() {
    for (setting, parts) in [
        ("cities.spacing=9000", ["cities.spacing", "512 to 4096"]),
        ("cities.country.max_slope=0", ["max_slope", "at least 0.05"]),
        ("cities.styles.adobe.facades=['adobe_hous']", ["`adobe_hous`", "`adobe_house`"]),
        ("cities.styles.adobe.blocks.raod=sand", ["`raod`", "`road`"]),
        ("cities.country.crops.wheat.plant=weat", ["`weat`", "`wheat`"]),
        (
            "cities.sites=[{name='a',center=[0,0],width=99,style='timbre'}]",
            ["`timbre`", "`timber`"],
        ),
    ] {
        assert_mentions(
            &Sandbox::default()
                .refused(&format!("voxgen map --recipe earth --set {setting} -o map.png"), 1),
            &parts,
        );
    }
}
