//! Binary glTF: y is up, a block is a metre, and each colour is a material.

use std::collections::BTreeMap;
use std::io::Write;

use anyhow::{Context, Result};
use glam::{Vec2, Vec3};
use serde_json::{Value, json};
use voxgen_format::Colour;
use voxgen_format::output::Spool;

use super::shape::{self, Rectangle};

// The specification's numbers for component types, buffer targets and wrapping.
const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const VERTICES: u32 = 34962;
const INDICES: u32 = 34963;
const CLAMP: u32 = 33071;

#[derive(Default)]
pub struct Primitive {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    /// On the material's maps, if it has any.
    pub places: Vec<Vec2>,
    pub indices: Vec<u32>,
    pub material: usize,
}

/// Where the geometry waits, because the description must come before it.
pub enum Geometry {
    InMemory(Vec<u8>),
    OnDisk(Spool),
}

/// A file being built.
pub struct Glb {
    geometry: Geometry,
    length: usize,
    /// The description's lists, each entry as JSON text.
    lists: BTreeMap<&'static str, Vec<String>>,
    colours: BTreeMap<[u8; 4], usize>,
}

impl Glb {
    /// The positions, normals and indices of a rectangle.
    pub const RECTANGLE_BYTES: u64 = 4 * 24 + 6 * 4;

    pub fn new(geometry: Geometry) -> Self {
        Self { geometry, length: 0, lists: BTreeMap::new(), colours: BTreeMap::new() }
    }

    fn add(&mut self, list: &'static str, entry: Value) -> usize {
        let list = self.lists.entry(list).or_default();
        list.push(entry.to_string());
        list.len() - 1
    }

    fn add_view(&mut self, mut bytes: Vec<u8>, mut view: Value) -> Result<usize> {
        [view["buffer"], view["byteOffset"], view["byteLength"]] =
            [0, self.length, bytes.len()].map(Value::from);
        bytes.resize(bytes.len().next_multiple_of(4), 0);
        match &mut self.geometry {
            Geometry::InMemory(all) => all.extend(&bytes),
            Geometry::OnDisk(spool) => spool.add(&bytes)?,
        }
        self.length += bytes.len();
        file_length(self.length)?;
        Ok(self.add("bufferViews", view))
    }

    fn add_floats<const N: usize>(
        &mut self,
        vectors: impl ExactSizeIterator<Item = [f32; N]>,
        mut accessor: Value,
    ) -> Result<usize> {
        [accessor["componentType"], accessor["type"], accessor["count"]] =
            [json!(FLOAT), json!(format!("VEC{N}")), json!(vectors.len())];
        let bytes = vectors.flatten().flat_map(f32::to_le_bytes).collect();
        accessor["bufferView"] = self.add_view(bytes, json!({"target": VERTICES}))?.into();
        Ok(self.add("accessors", accessor))
    }

    /// Returns the index of a texture.
    pub fn add_picture(&mut self, png: &[u8]) -> Result<usize> {
        let view = self.add_view(png.into(), json!({}))?;
        let source = self.add("images", json!({"bufferView": view, "mimeType": "image/png"}));
        let sampler = self.add("samplers", json!({"wrapS": CLAMP, "wrapT": CLAMP}));
        Ok(self.add("textures", json!({"source": source, "sampler": sampler})))
    }

    pub fn add_material(&mut self, material: Value) -> usize {
        for name in material["extensions"].as_object().into_iter().flat_map(|table| table.keys()) {
            self.add("extensionsUsed", json!(name));
        }
        self.add("materials", material)
    }

    pub fn add_mesh(&mut self, name: &str, primitives: &[Primitive]) -> Result<usize> {
        let mut described = Vec::new();
        for Primitive { positions, normals, places, indices, material } in primitives {
            let [min, max] =
                shape::bounds(positions.iter().copied()).map(|corner| corner.to_array());
            let mut attributes = json!({
                "POSITION": self.add_floats(positions.iter().map(Vec3::to_array), json!({"min": min, "max": max}))?,
                "NORMAL": self.add_floats(normals.iter().map(Vec3::to_array), json!({}))?,
            });
            if !places.is_empty() {
                attributes["TEXCOORD_0"] =
                    self.add_floats(places.iter().map(Vec2::to_array), json!({}))?.into();
            }
            let view = self.add_view(
                indices.iter().flat_map(|index| index.to_le_bytes()).collect(),
                json!({"target": INDICES}),
            )?;
            let accessor = json!({"bufferView": view, "componentType": UNSIGNED_INT, "type": "SCALAR", "count": indices.len()});
            described.push(json!({"attributes": attributes, "indices": self.add("accessors", accessor), "material": material}));
        }
        Ok(self.add("meshes", json!({"name": name, "primitives": described})))
    }

    /// A mesh with a primitive for each colour.
    pub fn add_rectangles(&mut self, name: &str, rectangles: &[Rectangle]) -> Result<usize> {
        let mut by_colour = BTreeMap::<_, Primitive>::new();
        for rectangle in rectangles {
            let primitive = by_colour.entry(rectangle.rgba()).or_default();
            primitive
                .indices
                .extend([0, 1, 2, 0, 2, 3].map(|i| primitive.positions.len() as u32 + i));
            primitive.positions.extend(rectangle.outline());
            primitive.normals.extend([rectangle.normal(); 4]);
        }
        for (&rgba @ [red, green, blue, opacity], primitive) in &mut by_colour {
            if !self.colours.contains_key(&rgba) {
                let base = shape::to_linear([red, green, blue])
                    .extend(f32::from(opacity) / 255.0)
                    .to_array();
                let material = self.add_material(json!({
                    "name": String::from(Colour(rgba)),
                    "alphaMode": if opacity < 255 { "BLEND" } else { "OPAQUE" },
                    "pbrMetallicRoughness": {"baseColorFactor": base, "metallicFactor": 0.0},
                }));
                self.colours.insert(rgba, material);
            }
            primitive.material = self.colours[&rgba];
        }
        self.add_mesh(name, &by_colour.into_values().collect::<Vec<_>>())
    }

    pub fn add_node(&mut self, node: Value) {
        self.add("nodes", node);
    }

    pub fn finish(mut self, out: &mut dyn Write) -> Result<()> {
        let nodes: Vec<usize> = (0..self.lists.get("nodes").map_or(0, Vec::len)).collect();
        self.add("scenes", json!({"nodes": nodes}));
        self.add("buffers", json!({"byteLength": self.length}));
        let lists =
            self.lists.iter().map(|(name, entries)| format!(",\"{name}\":[{}]", entries.join(",")));
        let lists: String = lists.collect();
        let mut scene =
            format!(r#"{{"asset":{{"version":"2.0","generator":"voxgen"}},"scene":0{lists}}}"#)
                .into_bytes();
        scene.resize(scene.len().next_multiple_of(4), b' ');

        // The file's header, and those of its two chunks.
        let total = file_length(12 + 8 + scene.len() + 8 + self.length)?;
        out.write_all(
            [*b"glTF", 2_u32.to_le_bytes(), total, file_length(scene.len())?, *b"JSON"]
                .as_flattened(),
        )?;
        out.write_all(&scene)?;
        out.write_all([file_length(self.length)?, *b"BIN\0"].as_flattened())?;
        match self.geometry {
            Geometry::InMemory(all) => Ok(out.write_all(&all)?),
            Geometry::OnDisk(spool) => Ok(spool.copy_to(out)?),
        }
    }
}

fn file_length(bytes: usize) -> Result<[u8; 4]> {
    u32::try_from(bytes)
        .map(u32::to_le_bytes)
        .ok()
        .context("a .glb file ends at 4 GiB; use a smaller --radius, or --smooth")
}

/// A file with one plant.
pub fn write(rectangles: &[Rectangle], out: &mut dyn Write) -> Result<()> {
    let mut glb = Glb::new(Geometry::InMemory(Vec::new()));
    let mesh = glb.add_rectangles("plant", rectangles)?;
    glb.add_node(json!({"mesh": mesh, "name": "plant"}));
    glb.finish(out)
}
