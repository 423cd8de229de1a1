//! Holds each row of `docs/limits.md` against the refusal of something past it.
#![cfg(target_os = "linux")]

use std::collections::BTreeMap;
use std::fs::File;

use voxgen_format::far::TilePos;
use voxgen_format::stream::{Frame, FrameWriter};
use voxgen_tests::{Sandbox, project_file};

use crate::light_world;

/// The limit in each row, and the sandbox to pass it in.
struct Page {
    rows: BTreeMap<String, (u64, String)>,
    sandbox: Sandbox,
}

impl Page {
    fn read() -> Self {
        let page = std::fs::read_to_string(project_file("docs/limits.md")).unwrap();
        let rows = page.lines().filter_map(|line| {
            let [_, what, limit, ..] = line.split('|').map(str::trim).collect::<Vec<_>>()[..]
            else {
                return None;
            };
            let (number, unit) = limit.split_once(' ').unwrap_or((limit, ""));
            Some((what.into(), (number.replace(',', "").parse().ok()?, unit.into())))
        });
        Self { rows: rows.collect(), sandbox: light_world::sandbox() }
    }

    /// `past` gets the row's limit plus one, and returns the arguments that pass the limit with it.
    #[track_caller]
    fn check(&mut self, what: &str, past: impl FnOnce(&Sandbox, u64) -> String) {
        let (number, unit) = self.rows.remove(what).unwrap_or_else(|| panic!("no row {what}"));
        let limit = number
            << [("MiB", 20), ("KiB", 10)].iter().find(|it| it.0 == unit).map_or(0, |it| it.1);
        let arguments = past(&self.sandbox, limit + 1);
        // Processor time, because a busy machine stretches any other. Each thread takes address space.
        let script = format!("ulimit -v 1048576 -t 1; RAYON_NUM_THREADS=2 \"$VOXGEN\" {arguments}");
        let output = self.sandbox.shell(&script).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            matches!(output.status.code(), Some(1 | 2)),
            "{what}: {}: {message}",
            output.status
        );
        let mut numbers =
            message.split(|c: char| !c.is_ascii_digit()).filter_map(|word| word.parse().ok());
        assert!(numbers.any(|found: u64| found == number || found == limit), "{what}: {message}");
    }
}

#[test]
fn input_past_each_limit_is_refused_in_little_time_and_memory() {
    let mut page = Page::read();
    commands(&mut page);
    elevation(&mut page);
    grammars(&mut page);
    book_grammars(&mut page);
    scenes(&mut page);
    recipes(&mut page);
    stored_worlds(&mut page);
    streams(&mut page);
    editing(&mut page);
    assert!(page.rows.is_empty(), "these rows are not checked: {:?}", page.rows.keys());
}

/// A file of zeros that takes no room.
fn hollow(sandbox: &Sandbox, name: &str, size: u64) {
    File::create(sandbox.path(name)).unwrap().set_len(size).unwrap();
}

fn commands(page: &mut Page) {
    page.check("Coordinate", |_, past| format!("generate --radius 0 --center 0,-{past} -o w"));
    page.check("Radius", |_, past| format!("generate --radius {past} -o w"));
    page.check("Shards", |_, past| format!("generate --radius 0 --shard 0/{past} -o w"));
    page.check("Threads", |_, past| format!("generate --radius 0 --threads {past} -o w"));
    page.check("Side of a map", |_, past| format!("map --size 1x{past} -o m.png"));
    page.check("Pixels of a labelled map or a sheet", |_, past| {
        format!("map --labels --size {} -o m.png", past.isqrt() + 1)
    });
}

fn elevation(page: &mut Page) {
    let cells = page.rows["Cells"].clone();
    for format in ["asc", "tga", "png", "tif", "bmp", "r16"] {
        page.rows.insert(format.into(), cells.clone());
        page.check(format, |sandbox, past| {
            let (name, side) = (format!("wide.{format}"), past.isqrt() as u32 + 1);
            sandbox.write(&name, header(format, side));
            // With its cells, which must not be read.
            let file = File::options().write(true).open(sandbox.path(&name)).unwrap();
            file.set_len(if format == "r16" { 2 } else { 7 } * u64::from(side).pow(2)).unwrap();
            format!("heightmap {name}")
        });
    }
    page.check("Cells", |sandbox, _| {
        sandbox.write("thin.obj", "v 0 0 0\nv 1e9 0 0\nv 0 0 1e-9\nf 1 3 2\n");
        "heightmap thin.obj".into()
    });
    page.check("Elevation file", |sandbox, past| {
        hollow(sandbox, "large.r32", past);
        "heightmap large.r32".into()
    });
    page.check("Files in a mosaic", |sandbox, past| {
        std::fs::create_dir(sandbox.path("tiles")).unwrap();
        (0..past).for_each(|number| sandbox.write(&format!("tiles/{number}.tif"), ""));
        "heightmap tiles".into()
    });
    page.check("One band's blocks in a TIFF, decoded", |sandbox, _| {
        let mut file = header("tif", 9000);
        // In place of its photometric interpretation, it gets 99 samples a pixel.
        (file[46], file[54]) = (21, 99);
        sandbox.write("deep.tif", file);
        "heightmap deep.tif".into()
    });
    page.check("Overlap in an OBJ mesh", |sandbox, _| {
        sandbox.write(
            "pile.obj",
            format!("v 0 0 0\nv 9 0 0\nv 0 0 7\n{}", "f 1 3 2\n".repeat(50_000)),
        );
        "heightmap pile.obj".into()
    });
}

/// The start of a square grey picture.
fn header(format: &str, side: u32) -> Vec<u8> {
    let [short, long] = [&side.to_le_bytes()[..2], &side.to_le_bytes()[..]];
    match format {
        "asc" => format!("ncols {side}\nnrows {side}\n1 2 3").into(),
        "tga" => [&[0, 0, 3][..], &[0; 9], short, short, &[8, 0]].concat(),
        "bmp" => {
            [b"BM", &[0; 8][..], &[54, 0, 0, 0, 40, 0, 0, 0], long, long, &[1, 0, 24, 0], &[0; 24]]
                .concat()
        }
        "tif" => {
            let tags = [(256_u16, side), (257, side), (258, 8), (262, 1), (273, 8), (279, 1)];
            let entry = |(tag, value): (u16, u32)| {
                [&tag.to_le_bytes()[..], &[4, 0, 1, 0, 0, 0], &value.to_le_bytes()].concat()
            };
            [&b"II*\0\x08\0\0\0\x06\0"[..], &tags.map(entry).concat(), &[0; 4]].concat()
        }
        _ => {
            let mut file = Vec::new();
            let mut writer = png::Encoder::new(&mut file, side, side).write_header().unwrap();
            writer.write_chunk(png::chunk::IDAT, &[0x78, 1]).unwrap();
            drop(writer);
            file
        }
    }
}

fn grammars(page: &mut Page) {
    page.check("Plant file", |sandbox, past| {
        hollow(sandbox, "large.lsys", past);
        "plant large.lsys -o p.json".into()
    });
    let grow = |sandbox: &Sandbox, word: String, output: &str| {
        sandbox.write("p.lsys", format!("1 1 1\n{word}\nA > AAAAAAAAAA"));
        format!("plant p.lsys --derivations {} -o {output}", if word == "A" { 99 } else { 0 })
    };
    page.check("Symbols in all derivations of a plant", |sandbox, _| {
        grow(sandbox, "A".into(), "p.json")
    });
    page.check("Cubes in a plant", |sandbox, past| {
        grow(sandbox, "U".repeat(past as usize), "p.json")
    });
    page.check("Side of a plant", |sandbox, past| {
        grow(sandbox, "U".repeat(past as usize), "p.vox")
    });
}

fn book_grammars(page: &mut Page) {
    let mut check = |what: &str, derivations: u32, text: fn(usize) -> String| {
        page.check(what, |sandbox, past| {
            sandbox.write("p.lsys", text(past as usize));
            format!("plant p.lsys --derivations {derivations} -o p.png")
        });
    };
    check("Rules tried and operations, for a plant", 99, |_| {
        format!("axiom: A(1)\nA(x) -> A(x{})A(x)", "+x-x".repeat(9999))
    });
    check("Lines and vertices in a plant", 6, |_| "axiom: F\nF -> FFFFFFFFFF".into());
    check("Vertices of a polygon", 0, |past| format!("axiom: {{{}}}", "f".repeat(past)));
    check("Parameters of a symbol", 0, |past| format!("axiom: F({})", vec!["1"; past].join(",")));
    check("Symbols on one side of a context", 0, |past| {
        format!("axiom: F\n{} < F -> F", "A".repeat(past))
    });
    check("Constants", 0, |past| {
        (0..past).map(|number| format!("define: c{number} = 1\n")).collect()
    });
    check("Nesting of an expression", 0, |past| {
        format!("axiom: F({}1{})", "(".repeat(past), ")".repeat(past))
    });
}

fn scenes(page: &mut Page) {
    use dot_vox::{Model, SceneNode, ShapeModel, Size, Voxel};
    let mut check = |what: &str, voxels: usize| {
        page.check(what, |sandbox, past| {
            let (size, voxel) = (Size { x: 1, y: 1, z: 1 }, Voxel { x: 0, y: 0, z: 0, i: 0 });
            let models = vec![ShapeModel { model_id: 0, attributes: Default::default() }];
            let children = vec![1; (past as usize).div_ceil(voxels)];
            let file = dot_vox::DotVoxData {
                version: 150,
                index_map: dot_vox::DEFAULT_INDEX_MAP.to_vec(),
                models: vec![Model { size, voxels: vec![voxel; voxels] }],
                palette: dot_vox::DEFAULT_PALETTE.to_vec(),
                materials: Vec::new(),
                scenes: vec![
                    SceneNode::Group { attributes: Default::default(), children },
                    SceneNode::Shape { attributes: Default::default(), models },
                ],
                layers: Vec::new(),
            };
            file.write_vox(&mut File::create(sandbox.path("scene.vox")).unwrap()).unwrap();
            "plant --set species.oak.file=scene.vox --species oak -o p.json".into()
        });
    };
    check("Nodes of a scene, with each instance", 1);
    check("Voxels of a scene", 4096);
}

fn recipes(page: &mut Page) {
    const GENERATE: &str = "generate --recipe past.toml --radius 0 -o w";
    page.check("Recipe or block mapping file", |sandbox, past| {
        hollow(sandbox, "past.toml", past);
        GENERATE.into()
    });
    page.check("Chain of `extends`", |sandbox, past| {
        for link in 0..past {
            sandbox.write(&format!("{link}.toml"), format!("extends = '{}.toml'", link + 1));
        }
        sandbox.tool(&format!("cp light.toml {past}.toml"));
        "generate --recipe 0.toml --radius 0 -o w".into()
    });
    // The text is repeated for each number up to one past the limit, or else has that number.
    let grid = "[[layers]]\nname = 'l#'\nsource = 'midpoint'\ngrid.size = [8193, 8193]\n";
    for (what, text) in [
        ("Height of the world", "world.height = PAST"),
        ("Layers", "[[layers]]\nname = 'l#'\nsource = 'constant'\n"),
        ("Painted layers", "[[painted]]\nname = 'p#'\npaints = 'height'\nfile = 'p.vxl'\n"),
        ("Ponds", "[[ponds]]\nname = 'p#'\nat = [0, 0]\n"),
        ("Layers that read the slope", "[[layers]]\nname = 'l#'\nsource = 'erosion'\n"),
        ("Side of a grid", "[[layers]]\nname = 'l'\nsource = 'midpoint'\ngrid.size = [2, PAST]"),
        ("Cells of all grids", &["1", "2", "3", "4"].map(|n| grid.replace('#', n)).concat()),
        ("Points of a spline", "[[layers]]\nname = 'l'\nspline = [POINTS]"),
        ("Surface rules", "[[surface]]\nname = 'r#'\nsurface = []\n"),
        ("Blocks", "blocks.b# = { texture = 'stone' }\n"),
        ("Textures", "textures.t# = { pattern = 'grain', colours = ['#000000'] }\n"),
        ("Biomes", "biomes.b# = { colour = '#000000', surface = [] }\n"),
        ("Species", "species.s# = { file = 'oak.lsys', materials = [], biomes = {} }\n"),
        ("Variants of a species", "species.bush.variants = PAST"),
        ("Letters in a name", "blocks.LETTERS = { texture = 'stone' }"),
    ] {
        page.check(what, |sandbox, past| {
            let numbers = || 0..past.min(5000);
            let text = match text.contains("#'") || text.contains("# ") {
                true => numbers().map(|n| text.replacen('#', &n.to_string(), 1)).collect(),
                false => text.replace("PAST", &past.to_string()),
            };
            let points: String = numbers().map(|n| format!("[{n}, 0],")).collect();
            let text =
                text.replace("POINTS", &points).replace("LETTERS", &"a".repeat(numbers().count()));
            sandbox.write("past.toml", format!("extends = 'light.toml'\n{text}"));
            GENERATE.into()
        });
    }
}

fn sealed(bytes: &[u8]) -> Vec<u8> {
    [bytes, &crc32fast::hash(bytes).to_le_bytes()].concat()
}

fn part(tag: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [tag, &(body.len() as u32).to_le_bytes()[..], body].concat()
}

fn compressed(content: &[u8]) -> Vec<u8> {
    [four_bytes(content.len() as u64).into(), zstd::bulk::compress(content, 1).unwrap()].concat()
}

fn four_bytes(number: u64) -> [u8; 4] {
    (number as u32).to_le_bytes()
}

fn stored_worlds(page: &mut Page) {
    const REGION: &str = "w/regions/r.0.0.vxr";
    page.sandbox.run("voxgen generate --recipe light.toml --radius 0 -o sound");
    let (sound, region) =
        (page.sandbox.snapshot("sound"), page.sandbox.read("sound/regions/r.0.0.vxr"));
    let mut check = |what: &str, damage: &dyn Fn(&Sandbox, u64)| {
        page.check(what, |sandbox, past| {
            sound.copy_to(&sandbox.path("w"));
            damage(sandbox, past);
            "verify w".into()
        });
    };
    for (what, file) in [
        ("Manifest", "w/world.json"),
        ("File of models", "w/assets/models.vxm"),
        ("Copy of an input file", "w/assets/bush.lsys"),
    ] {
        check(what, &|sandbox, past| hollow(sandbox, file, past));
    }
    check("Models, uncompressed", &|sandbox, past| {
        sandbox.write(
            "w/assets/models.vxm",
            sealed(&[&b"VXMD\x01\0\0\0"[..], &four_bytes(past)].concat()),
        );
    });
    check("Header of a region", &|sandbox, past| {
        sandbox.write(REGION, [&region[..8], &four_bytes(past)].concat())
    });

    // Points the first slot of the chunks or the tiles at a record that is added to the file.
    let (chunks, tiles, header) = (44, 8244, 8244 + 21 * 8);
    let with_record = |sandbox: &Sandbox, slot: usize, record: &[u8]| {
        let mut head = region[..header].to_vec();
        let entry = [region.len(), record.len()].map(|number| four_bytes(number as u64));
        head[slot..slot + 8].copy_from_slice(entry.as_flattened());
        sandbox.write(REGION, [&sealed(&head), &region[header + 4..], record].concat());
    };
    let chunk = |content: &[u8]| sealed(&[&[0; 8], content].concat());
    let with_content = |sandbox: &Sandbox, sections: &[u8], plants: &[u8]| {
        let content =
            [part(b"SECT", sections), part(b"COLS", &[0; 2560]), part(b"PLNT", plants)].concat();
        with_record(sandbox, chunks, &chunk(&compressed(&content)));
    };
    check("Chunk record", &|sandbox, past| with_record(sandbox, chunks, &vec![0; past as usize]));
    check("Far tile", &|sandbox, past| with_record(sandbox, tiles, &vec![0; past as usize]));
    check("Chunk, uncompressed", &|sandbox, past| {
        with_record(sandbox, chunks, &chunk(&four_bytes(past)))
    });
    check("Palette of a section", &|sandbox, past| {
        with_content(sandbox, &[&[1], &four_bytes(past)[..2]].concat(), &[]);
    });
    check("Plants in a chunk", &|sandbox, past| {
        with_content(sandbox, &[0], &[0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 64].repeat(past as usize))
    });
}

/// The server reads frames as the viewer does, and needs no graphics driver's address space.
fn streams(page: &mut Page) {
    let mut check = |what: &str, frame: &dyn Fn(u64) -> Vec<u8>| {
        page.check(what, |sandbox, past| {
            sandbox.write("back.vxs", [&b"VXST\x01\0\0\0"[..], &frame(past)].concat());
            "serve --recipe light.toml --radius 999 < <(cat back.vxs) > >(cat >/dev/null)".into()
        });
    };
    check("Frame", &|past| [*b"VIEW", four_bytes(past)].concat());
    for (what, tag) in [("Request to the editor", b"rqst"), ("Report from the editor", b"rprt")] {
        check(what, &|past| sealed(&part(tag, &part(b"JSON", &vec![b' '; past as usize]))));
    }
    check("Radius of a view", &|past| {
        let area = part(b"AREA", &[[0; 4], [0; 4], four_bytes(past)].concat());
        sealed(&part(b"VIEW", &[part(b"SERL", &four_bytes(1)), area].concat()))
    });
    check("Far tiles in a request", &|past| {
        let (mut bytes, tiles) = (Vec::new(), vec![TilePos::containing(0, [0; 2]); past as usize]);
        FrameWriter::new(&mut bytes).unwrap().write(&Frame::Want(tiles)).unwrap();
        bytes.split_off(8)
    });
}

fn editing(page: &mut Page) {
    const GENERATE: &str = "generate --recipe painted.toml --radius 0 -o w";
    let layer = "painted = [{ name = 'p', paints = 'height', file = 'p.vxl' }]";
    page.sandbox.write("painted.toml", format!("extends = 'light.toml'\n{layer}"));
    page.check("Painted layer's file", |sandbox, past| {
        hollow(sandbox, "p.vxl", past);
        GENERATE.into()
    });
    page.check("Tiles of a painted layer", |sandbox, past| {
        sandbox.write(
            "p.vxl",
            [b"VXPT\x01\0\0\0", &compressed(&[&[0; 2][..], &four_bytes(past)].concat())[4..]]
                .concat(),
        );
        GENERATE.into()
    });
    let mut check = |what: &str, write: &dyn Fn(&Sandbox, u64)| {
        page.check(what, |sandbox, past| {
            sandbox.tool("rm -rf w");
            sandbox.tool("cp -r sound w");
            sandbox.tool("mkdir w/edits");
            write(sandbox, past);
            "verify w".into()
        });
    };
    check("File of a region's edits", &|sandbox, past| hollow(sandbox, "w/edits/e.0.0.vxe", past));
    check("File of the player", &|sandbox, past| hollow(sandbox, "w/edits/player.json", past));
    check("Changed blocks in a region", &|sandbox, past| {
        // Every cell of the tallest chunk, over and over.
        let cells: Vec<u8> =
            (0..1 << 18).flat_map(|i: u32| [(i >> 8) as u8, (i >> 16) as u8, i as u8]).collect();
        let content = compressed(&[part(b"BLKS", &[]), part(b"GONE", &cells)].concat());
        let record = |i: u64| {
            part(
                b"EDIT",
                &sealed(&[&four_bytes(i % 32), &four_bytes(i / 32), &content[..]].concat()),
            )
        };
        sandbox.tool("rm -r w");
        sandbox.run("voxgen generate --recipe light.toml --set world.height=1024 --radius 0 -o w");
        sandbox.tool("mkdir w/edits");
        let head = [&b"VXED\x01\0\0\0"[..], &sandbox.read("w/regions/r.0.0.vxr")[20..36]].concat();
        let records: Vec<u8> = (0..past.div_ceil(1 << 18)).flat_map(record).collect();
        sandbox.write("w/edits/e.0.0.vxe", sealed(&[head, records].concat()));
    });
}
