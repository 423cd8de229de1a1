//! Wavefront OBJ, with its materials and their maps in files beside it.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use voxgen_format::{Colour, Face};

use crate::files::save;
use crate::plant::glb::Primitive;
use crate::plant::shape::{self, Rectangle};
use crate::recipe::inputs;

/// Starts our files of materials. A killed export may have left one without its mesh.
const MARK: &str = "# Materials of a voxgen export\n";

pub struct Obj<'a> {
    out: &'a mut dyn Write,
    folder: PathBuf,
    /// Without spaces, which would part the names of files.
    stem: String,
    vertices: usize,
    materials: String,
    colours: BTreeSet<[u8; 4]>,
}

impl<'a> Obj<'a> {
    pub fn new(path: &Path, out: &'a mut dyn Write) -> Result<Self> {
        let stem = path
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .replace(char::is_whitespace, "_");
        writeln!(out, "mtllib {stem}.mtl\no land")?;
        for [x, y, z] in Face::ALL.map(Face::normal) {
            writeln!(out, "vn {x} {y} {z}")?;
        }
        let folder: PathBuf = path.parent().unwrap_or(path).into();
        let materials = folder.join(format!("{stem}.mtl"));
        ensure!(
            path.exists()
                || !materials.exists()
                || inputs::read(&materials, inputs::MAX_BYTES)
                    .is_ok_and(|old| old.starts_with(MARK.as_bytes())),
            "{} belongs to something else; choose another name",
            materials.display()
        );
        Ok(Self {
            out,
            folder,
            stem,
            vertices: 0,
            materials: MARK.into(),
            colours: BTreeSet::new(),
        })
    }

    pub fn add_rectangles(&mut self, mut rectangles: Vec<Rectangle>) -> Result<()> {
        rectangles.sort_by_key(Rectangle::rgba);
        for group in rectangles.chunk_by(|a, b| a.rgba() == b.rgba()) {
            let name = String::from(Colour(group[0].rgba())).replace('#', "colour_");
            if self.colours.insert(group[0].rgba()) {
                let ([red, green, blue], opacity) = (
                    shape::to_linear(group[0].colour).to_array(),
                    f32::from(group[0].opacity) / 255.0,
                );
                self.materials += &format!(
                    "newmtl {name}\nKd {red:.4} {green:.4} {blue:.4}\nKs 0 0 0\nd {opacity:.2}\n\n"
                );
            }
            writeln!(self.out, "usemtl {name}")?;
            for rectangle in group {
                // Blocks have whole coordinates, which print much faster as integers.
                for corner in rectangle.outline().map(|corner| corner.as_ivec3()) {
                    writeln!(self.out, "v {} {} {}", corner.x, corner.y, corner.z)?;
                }
                let ([a, b, c, d], normal) =
                    ([1, 2, 3, 4].map(|i| self.vertices + i), rectangle.face as usize + 1);
                writeln!(self.out, "f {a}//{normal} {b}//{normal} {c}//{normal} {d}//{normal}")?;
                self.vertices += 4;
            }
        }
        Ok(())
    }

    /// Writes the colour, normal and specular maps, and uses them for the patches that follow.
    pub fn use_maps(&mut self, maps: [Vec<u8>; 3]) -> Result<()> {
        self.materials += "newmtl terrain\nKd 1 1 1\nKs 1 1 1\nNs 250\n";
        for ((key, kind), png) in
            [("map_Kd", "colour"), ("map_Bump -bm 1", "normal"), ("map_Ks", "specular")]
                .into_iter()
                .zip(maps)
        {
            let name = format!("{}_{kind}.png", self.stem);
            save(&self.folder.join(&name), |out| Ok(out.write_all(&png)?))?;
            self.materials += &format!("{key} {name}\n");
        }
        Ok(writeln!(self.out, "usemtl terrain\ns 1")?)
    }

    pub fn add_patch(&mut self, patch: &Primitive) -> Result<()> {
        for (at, place) in patch.positions.iter().zip(&patch.places) {
            writeln!(self.out, "v {} {} {}\nvt {} {}", at.x, at.y, at.z, place.x, 1.0 - place.y)?;
        }
        let up = Face::Top as usize + 1;
        for triangle in patch.indices.as_chunks().0 {
            let [a, b, c] = triangle.map(|index| self.vertices + index as usize + 1);
            writeln!(self.out, "f {a}/{a}/{up} {b}/{b}/{up} {c}/{c}/{up}")?;
        }
        self.vertices += patch.positions.len();
        Ok(())
    }

    pub fn finish(self) -> Result<()> {
        save(&self.folder.join(format!("{}.mtl", self.stem)), |out| {
            Ok(out.write_all(self.materials.as_bytes())?)
        })
    }
}
