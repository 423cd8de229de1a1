//! The terrain editor's server, with this test as the viewer.

use serde_json::{Value, json};
use voxgen_format::stream::{Command, Control, Dab, Tool, Widget};
use voxgen_format::{Area, ChunkPos, Column};
use voxgen_tests::client::{Client, key, set};
use voxgen_tests::{Sandbox, assert_mentions, paths_in, seeded_shares};

const AREA: Area = Area { center: ChunkPos::new(0, 0), radius: 3 };
const RECIPE: &str = r#"# My meadow.
extends = "flat"
drop = ["species"]

[world]
height = 128 # Low, to be quick.

# ---- Height ----

# Gentle swells.
[[layers]]
name = "swells"
wavelength = 90   # Not too wide.
spline = [[-1, 0], [1, 1]]

[species.tree]
file = "tree.lsys"
materials = ["oak_log", "oak_leaves"]
derivations = [2, 2]
variants = 1
biomes = { temperate_forest = 1, taiga = 1, woodland = 1, temperate_grassland = 1 }
"#;

fn meadow() -> (Sandbox, Client) {
    let sandbox = Sandbox::default();
    sandbox.write("my.toml", RECIPE);
    sandbox.write(
        "tree.lsys",
        std::fs::read(voxgen_tests::project_file("gen-cli/plants/oak.lsys")).unwrap(),
    );
    let client = Client::start(&sandbox, "--recipe my.toml", AREA);
    (sandbox, client)
}

fn text(sandbox: &Sandbox) -> String {
    String::from_utf8(sandbox.read("my.toml")).unwrap()
}

fn brush(tool: Tool, at: [i32; 2], radius: f32) -> Dab {
    Dab { tool, at, radius, square: false, strength: 1.0, falloff: 0.5 }
}

fn stroke(client: &mut Client, dab: &Dab, count: usize, gesture: u32) {
    (0..count).for_each(|_| client.request(Command::Dab(dab.clone()), Some(gesture)));
    assert_eq!(client.settle(), "");
}

fn column(client: &Client, at: [i32; 2]) -> Column {
    let (chunk, x, z) = client.held.chunk_at(at);
    chunk.column(x, z)
}

#[track_caller]
fn save_and_compare(sandbox: &Sandbox, client: &mut Client, area: Area) {
    assert_eq!(client.command(Command::Save), "saved my.toml");
    assert!(!client.held.panel.unsaved);
    client.held.assert_is_generated_by(sandbox, "--recipe my.toml", area);
}

fn leaves(controls: &[Control]) -> Vec<Control> {
    let within = |control: &Control| match &control.widget {
        Widget::Group { controls, .. } | Widget::List { entries: controls, .. } => leaves(controls),
        _ => Vec::new(),
    };
    controls.iter().flat_map(|control| [vec![control.clone()], within(control)].concat()).collect()
}

fn layer_names(client: &Client) -> Vec<&str> {
    let layers = client.held.manifest.recipe["layers"].as_array().unwrap();
    layers.iter().map(|layer| layer["name"].as_str().unwrap()).collect()
}

#[test]
fn each_brush_does_its_work_and_nothing_beyond_its_edge() {
    let (sandbox, mut client) = meadow();
    let ground = |client: &Client, at| i32::from(column(client, at).height);
    let [middle, corner, beyond] = [[0, 0], [9, 9], [11, 0]].map(|at| ground(&client, at));
    stroke(&mut client, &brush(Tool::Raise, [0, 0], 10.0), 16, 1);
    assert_eq!(
        [[0, 0], [9, 9], [11, 0]].map(|at| ground(&client, at)),
        [middle + 13, corner, beyond]
    );
    assert!((middle + 1..middle + 13).contains(&ground(&client, [8, 0])));

    let square = Dab { square: true, falloff: 0.0, ..brush(Tool::Flatten, [0, 0], 10.0) };
    stroke(&mut client, &square, 1, 2);
    assert_eq!(
        [[9, 9], [-10, 10], [11, 0]].map(|at| ground(&client, at)),
        [middle + 13, middle + 13, beyond]
    );
    stroke(&mut client, &brush(Tool::Smooth, [10, 0], 20.0), 6, 3);
    assert!((ground(&client, [10, 0]) - ground(&client, [11, 0])).abs() <= 2);

    stroke(&mut client, &brush(Tool::Surface(Some("snow".into())), [-30, 20], 8.0), 1, 4);
    stroke(
        &mut client,
        &brush(Tool::Biome(Some("subtropical_desert".into())), [30, -30], 12.0),
        1,
        5,
    );
    let manifest = client.held.manifest.clone();
    let surface = |client: &Client, at| &manifest.block(column(client, at).surface).name;
    assert_eq!([[-30, 20], [30, -30]].map(|at| surface(&client, at)), ["snow", "sand"]);
    assert!(column(&client, [30, -30]).celsius() > 18.0);
    stroke(&mut client, &brush(Tool::Surface(None), [-30, 20], 4.0), 1, 6);
    assert_eq!([[-30, 20], [-30, 25]].map(|at| surface(&client, at) == "snow"), [false, true]);

    // Far from the others: a layer has no bounds.
    stroke(&mut client, &brush(Tool::Lower, [-40_000_000, 63_999_990], 30.0), 1, 7);
    assert_eq!((client.held.panel.undo, client.held.panel.unsaved), (7, true));
    save_and_compare(&sandbox, &mut client, AREA);
    assert!(sandbox.read("my.sculpt.vxl").len() < 20_000);
}

#[test]
fn poured_water_fills_the_hollow_below_it_follows_the_land_and_drains() {
    let (sandbox, mut client) = meadow();
    stroke(&mut client, &Dab { falloff: 1.0, ..brush(Tool::Raise, [0, 0], 45.0) }, 8, 1);
    stroke(&mut client, &Dab { falloff: 1.0, ..brush(Tool::Lower, [0, 0], 16.0) }, 12, 2);
    let dry = client.held.chunks.clone();
    let pour = |depth| Command::Pour { at: [11, 0], depth };
    assert_eq!(client.command(pour(Some(3))), "");
    assert_eq!([[0, 0], [11, 0]].map(|at| column(&client, at).water), [3, 0]);
    assert_eq!(client.command(Command::Pour { at: [0, 1], depth: None }), "");
    assert!(client.held.chunks == dry);

    client.command(pour(None));
    let full = column(&client, [0, 0]).water;
    assert!(full > 5 && column(&client, [30, 0]).water == 0, "{full}");
    stroke(&mut client, &brush(Tool::Lower, [15, 0], 9.0), 4, 3);
    assert!((1..full).contains(&column(&client, [0, 0]).water), "a breach lowers it");
    save_and_compare(&sandbox, &mut client, AREA);
}

#[test]
fn strokes_among_rivers_trees_and_houses_give_what_generate_makes() {
    for (preset, place) in [("default", "river"), ("city", "city")] {
        let sandbox = Sandbox::default();
        sandbox.write("my.toml", format!("extends = {preset:?}"));
        let found = sandbox.json(&format!("voxgen locate --recipe my.toml {place} --json"));
        let [x, z] = ["x", "z"].map(|axis| found[axis].as_i64().unwrap() as i32);
        let area = Area { center: ChunkPos::containing(x, z), radius: 6 };
        let mut client = Client::start(&sandbox, "--recipe my.toml", area);
        let before = client.held.chunks.clone();
        stroke(&mut client, &brush(Tool::Raise, [x + 15, z], 14.0), 5, 1);
        stroke(&mut client, &brush(Tool::Lower, [x - 30, z + 16], 9.0), 5, 2);
        stroke(
            &mut client,
            &brush(Tool::Biome(Some("tropical_rainforest".into())), [x, z - 33], 16.0),
            1,
            3,
        );
        assert!(client.held.chunks != before);
        save_and_compare(&sandbox, &mut client, area);
    }
}

#[test]
fn saving_changes_only_the_keys_that_were_edited() {
    let (sandbox, mut client) = meadow();
    sandbox.write("my.toml", RECIPE.replace('\n', "\r\n"));
    let ground = column(&client, [0, 0]).height;
    for level in [33.0, 36.0, 40.0] {
        client.request(set("world.sea_level", level), Some(1));
    }
    client.settle();
    let flooded = column(&client, [0, 0]);
    assert_eq!(
        (flooded.height, flooded.height + flooded.water, client.held.panel.undo),
        (ground, 40, 1)
    );
    for command in
        [set("layers.swells.wavelength", 120.5), set("layers.plain.value", 12), set("seed", "7")]
    {
        assert_eq!(client.command(command), "");
    }
    save_and_compare(&sandbox, &mut client, AREA);
    let expected = RECIPE
        .replace("90 ", "120.5 ")
        .replace("[\"species\"]\n", "[\"species\"]\nseed = 7\n")
        .replace("quick.\n", "quick.\ndatum = 32\nsea_level = 40\n")
        .replace("[species", "[[layers]]\nname = \"plain\"\nvalue = 12\n\n[species");
    assert_eq!(text(&sandbox), expected.replace('\n', "\r\n"));
}

#[test]
fn layers_are_added_moved_and_removed_in_a_whole_recipe_and_in_one_that_extends() {
    for is_whole in [true, false] {
        let sandbox = Sandbox::default();
        let before = if is_whole {
            sandbox.run("voxgen recipe default")
        } else {
            "extends = \"default\"".into()
        };
        sandbox.write("my.toml", &before);
        let area = Area { radius: 1, ..AREA };
        let mut client =
            Client::start(&sandbox, "--recipe my.toml --seed 5 --set layers.hills.octaves=2", area);
        for command in [
            Command::Add(key("layers")),
            set("layers.layer.source", "diamond_square"),
            Command::Move { key: key("layers.layer"), to: 0 },
            Command::Move { key: key("layers.detail"), to: 1 },
            Command::Remove(key("layers.crags")),
            set("layers.peaks_and_valleys.warp", false),
        ] {
            assert_eq!(client.command(command.clone()), "", "{command:?}");
        }
        let refusal = client.command(Command::Move { key: key("layers.hills"), to: 0 });
        assert_mentions(&refusal, &["`land` does not come before `hills`"]);
        let names = layer_names(&client);
        assert!(
            names.starts_with(&["layer", "detail", "continentalness"])
                && names.ends_with(&["gullies"])
        );
        save_and_compare(&sandbox, &mut client, area);
        let after = text(&sandbox);
        assert!(
            before.lines().filter(|line| line.starts_with('#')).all(|line| after.contains(line))
        );
        assert_eq!(after.contains("layer_order"), !is_whole, "{after}");
    }
}

#[test]
fn every_key_of_a_layer_has_a_control_and_every_slider_ends_within_range() {
    let sandbox = Sandbox::default();
    let light =
        "extends = 'flat'\ndrop = ['species']\n[[layers]]\nname = 'second'\nsource = 'simplex'";
    sandbox.write("my.toml", light);
    let mut client = Client::start(&sandbox, "--recipe my.toml", Area { radius: 0, ..AREA });
    let (mut tried, mut keys) = (Vec::new(), Vec::new());
    loop {
        let controls = leaves(&client.held.panel.controls);
        keys.extend(controls.iter().filter_map(|control| control.key.last().cloned()));
        let values = |control: &Control| match &control.widget {
            Widget::Number { .. } if control.label == "coldest" || control.label == "hottest" => {
                Vec::new()
            }
            Widget::Number { range, .. } => vec![json!(range[1]), json!(range[0])],
            Widget::Group { present: Some(false), .. } => vec![json!(true)],
            Widget::Choice { options, .. } if control.label == "source" => {
                options.iter().map(|word| json!(word)).collect()
            }
            _ => Vec::new(),
        };
        // The sources go last, so that the keys of each are tried while it is chosen.
        let mut commands: Vec<(Vec<String>, Value)> = (controls.iter())
            .filter(|control| control.key.get(1).is_none_or(|name| name != "plain"))
            .flat_map(|control| {
                values(control).into_iter().map(|value| (control.key.clone(), value))
            })
            .collect();
        commands.sort_by_key(|(key, _)| key.ends_with(&["source".into()]));
        let Some((key, value)) = commands.into_iter().find(|command| !tried.contains(command))
        else {
            break;
        };
        tried.push((key.clone(), value.clone()));
        assert_eq!(client.command(Command::Set { key: key.clone(), value }), "", "{key:?}");
    }
    let docs = std::fs::read_to_string(voxgen_tests::project_file("docs/recipes.md")).unwrap();
    let section =
        docs.split("## `layers`").nth(1).unwrap().split("| `heightmap` key").next().unwrap();
    let (own, grid) =
        (section.split("\n\n").nth(2).unwrap(), section.split("| `grid` key").nth(1).unwrap());
    let documented = own
        .lines()
        .chain(grid.lines())
        .filter_map(|row| row.strip_prefix("| `")?.split('`').next());
    let by_source = [
        "wavelength",
        "octaves",
        "persistence",
        "fractal",
        "hurst",
        "faults",
        "strength",
        "value",
        "input",
    ];
    let missing: Vec<_> =
        documented.chain(by_source).filter(|key| !keys.contains(&key.to_string())).collect();
    assert_eq!(missing, ["name"]);
}

#[test]
fn undoing_any_sequence_gives_the_start_and_redoing_it_the_end() {
    let (sandbox, mut client) = meadow();
    let start = client.held.chunks.clone();
    let mut shares = seeded_shares(9);
    let mut below = |count: i32| (shares.next().unwrap() * f64::from(count)) as i32;
    while client.held.panel.undo < 110 {
        let (at, radius) = ([below(80) - 40, below(80) - 40], (2 + below(20)) as f32);
        let dab = |tool| Command::Dab(brush(tool, at, radius));
        let command = match below(14) {
            0 => set("layers.swells.wavelength", 40 + below(200)),
            1 => set("plants.density", f64::from(below(20)) / 10.0),
            2 => [Command::Add(key("layers")), Command::Remove(key("layers.layer"))]
                [below(2) as usize]
                .clone(),
            3 => set("painted.sculpt.enabled", below(2) == 0),
            4 => Command::Pour { at, depth: Some(2) },
            5 => Command::Undo,
            6 => dab(Tool::Surface(Some(["sand", "stone"][below(2) as usize].into()))),
            7 => dab(Tool::Biome(Some(["taiga", "woodland"][below(2) as usize].into()))),
            8 => dab(Tool::Flatten),
            9 => dab(Tool::Smooth),
            10 | 11 => dab(Tool::Lower),
            _ => dab(Tool::Raise),
        };
        client.command(command);
    }
    let end = client.held.chunks.clone();
    (0..110).for_each(|_| client.request(Command::Undo, None));
    assert_eq!(client.settle(), "");
    assert!(client.held.chunks == start && !client.held.panel.unsaved);
    assert_mentions(&client.command(Command::Undo), &["nothing to undo"]);
    (0..110).for_each(|_| client.request(Command::Redo, None));
    assert_eq!(client.settle(), "");
    assert!(client.held.chunks == end);
    save_and_compare(&sandbox, &mut client, AREA);
}

#[test]
fn a_saved_file_updates_the_world_and_a_broken_one_keeps_the_last() {
    let (sandbox, mut client) = meadow();
    stroke(&mut client, &brush(Tool::Raise, [0, 0], 10.0), 8, 1);
    client.command(set("layers.swells.salt", 3));
    let (edited, hill) = (client.held.chunks.clone(), column(&client, [0, 0]).height);

    sandbox.write("my.toml", RECIPE.replace("wavelength", "wavelenght"));
    client.wait_for(|held| held.panel.error.is_some());
    assert_mentions(
        client.held.panel.error.as_ref().unwrap(),
        &["my.toml:13:1", "did you mean `wavelength`"],
    );
    assert_mentions(&client.command(Command::Save), &["nothing was saved"]);
    assert!(client.held.chunks == edited && text(&sandbox).contains("wavelenght"));

    sandbox.write("my.toml", RECIPE.replace("[[-1, 0], [1, 1]]", "[[-1, 10], [1, 11]] # Higher."));
    client.wait_for(|held| held.panel.error.is_none() && held.is_done);
    assert_eq!(column(&client, [0, 0]).height, hill + 10, "the unsaved hill is still there");
    save_and_compare(&sandbox, &mut client, AREA);
    assert_mentions(&text(&sandbox), &["# Higher.", "salt = 3", "my.sculpt.vxl"]);

    let oaks = client.held.chunks.clone();
    sandbox.write(
        "tree.lsys",
        std::fs::read(voxgen_tests::project_file("gen-cli/plants/birch.lsys")).unwrap(),
    );
    client.wait_for(|held| held.is_done && held.chunks != oaks);
    client.held.assert_is_generated_by(&sandbox, "--recipe my.toml", AREA);
}

#[test]
fn the_server_writes_only_beside_its_recipe_and_reads_no_file_that_the_stream_names() {
    let (sandbox, mut client) = meadow();
    stroke(&mut client, &brush(Tool::Raise, [0, 0], 10.0), 2, 1);
    for command in [
        set("painted.sculpt.file", "../out.vxl"),
        set("species.tree.file", "my.toml"),
        set("extends", "default"),
        set("layers.swells.warp", json!({"file": "x"})),
        set("layers.swells", json!({"source": "heightmap", "heightmap": {"file": "my.toml"}})),
        Command::Dab(brush(Tool::Raise, [i32::MIN, 0], 10.0)),
        Command::Dab(brush(Tool::Raise, [0, 0], 1e9)),
        Command::Dab(brush(Tool::Surface(Some("no such block".into())), [0, 0], 3.0)),
    ] {
        assert_ne!(client.command(command.clone()), "", "{command:?}");
    }
    assert_eq!(client.held.panel.undo, 1);
    client.command(Command::Save);

    // A layer whose file lies elsewhere gets one of its own.
    let shared = sandbox.read("my.sculpt.vxl");
    std::fs::create_dir(sandbox.path("in")).unwrap();
    sandbox.write(
        "in/other.toml",
        "extends = '../my.toml'\n[[painted]]\nname = 'sculpt'\nfile = '../my.sculpt.vxl'",
    );
    let mut client = Client::start(&sandbox, "--recipe in/other.toml", AREA);
    stroke(&mut client, &brush(Tool::Raise, [5, 0], 10.0), 2, 1);
    client.command(Command::Save);
    client.held.assert_is_generated_by(&sandbox, "--recipe in/other.toml", AREA);
    assert_eq!((sandbox.read("my.sculpt.vxl"), paths_in(&sandbox.path("in")).len()), (shared, 2));

    let mut preset = Client::start(&sandbox, "--recipe flat", Area { radius: 0, ..AREA });
    assert_mentions(&preset.command(Command::Save), &["--recipe FILE"]);
}
