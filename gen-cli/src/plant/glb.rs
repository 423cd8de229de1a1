//! Binary glTF: y is up, a block is a metre, and each colour is a material.

use std::collections::BTreeMap;
use std::io::Write;

use anyhow::Result;
use serde_json::{Value, json};

use super::shape::{self, Rectangle};

// The specification's numbers for component types and buffer targets.
const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const VERTICES: u32 = 34962;
const INDICES: u32 = 34963;

#[derive(Default)]
struct Buffer {
    bytes: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
}

impl Buffer {
    /// Stores data with its accessor, and returns the accessor's index.
    fn add(
        &mut self,
        data: impl Iterator<Item = [u8; 4]>,
        target: u32,
        mut accessor: Value,
    ) -> usize {
        let (index, start) = (self.views.len(), self.bytes.len());
        self.bytes.extend(data.flatten());
        self.views.push(json!({"buffer": 0, "byteOffset": start, "byteLength": self.bytes.len() - start, "target": target}));
        accessor["bufferView"] = index.into();
        self.accessors.push(accessor);
        index
    }

    fn add_primitive(&mut self, rectangles: &[&Rectangle], material: usize) -> Value {
        let corners = || rectangles.iter().flat_map(|rectangle| rectangle.corners());
        let normals = rectangles.iter().flat_map(|rectangle| [rectangle.normal(); 4]);
        let indices = (0_u32..).step_by(4).zip(rectangles).flat_map(|(first, rectangle)| {
            let is_anticlockwise =
                rectangle.edges[0].cross(rectangle.edges[1]).dot(rectangle.normal()) > 0.0;
            if is_anticlockwise { [0, 1, 2, 2, 1, 3] } else { [0, 2, 1, 1, 2, 3] }
                .map(|i| (first + i).to_le_bytes())
        });
        let floats = |vector: glam::Vec3| vector.to_array().map(f32::to_le_bytes);
        let vectors =
            json!({"componentType": FLOAT, "type": "VEC3", "count": 4 * rectangles.len()});
        let mut bounded = vectors.clone();
        [bounded["min"], bounded["max"]] =
            shape::bounds(corners()).map(|corner| json!(corner.to_array()));
        let scalars =
            json!({"componentType": UNSIGNED_INT, "type": "SCALAR", "count": 6 * rectangles.len()});
        json!({
            "attributes": {
                "POSITION": self.add(corners().flat_map(floats), VERTICES, bounded),
                "NORMAL": self.add(normals.flat_map(floats), VERTICES, vectors),
            },
            "indices": self.add(indices, INDICES, scalars),
            "material": material,
        })
    }
}

pub fn write(rectangles: &[Rectangle], out: &mut dyn Write) -> Result<()> {
    let mut by_colour = BTreeMap::<_, Vec<_>>::new();
    rectangles
        .iter()
        .for_each(|rectangle| by_colour.entry(rectangle.colour).or_default().push(rectangle));
    let mut buffer = Buffer::default();
    let primitives: Vec<_> =
        by_colour.values().enumerate().map(|(i, group)| buffer.add_primitive(group, i)).collect();
    let materials = by_colour.keys().map(|&colour| {
        let base = shape::to_linear(colour).extend(1.0).to_array();
        json!({"pbrMetallicRoughness": {"baseColorFactor": base, "metallicFactor": 0.0}})
    });
    let mut scene = serde_json::to_vec(&json!({
        "asset": {"version": "2.0", "generator": "voxgen"},
        "scene": 0,
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0, "name": "plant"}],
        "meshes": [{"primitives": primitives}],
        "materials": materials.collect::<Vec<_>>(),
        "accessors": buffer.accessors,
        "bufferViews": buffer.views,
        "buffers": [{"byteLength": buffer.bytes.len()}],
    }))?;
    scene.resize(scene.len().next_multiple_of(4), b' ');

    let length = |bytes: usize| u32::try_from(bytes).map(u32::to_le_bytes);
    let chunks = [(b"JSON", &scene), (b"BIN\0", &buffer.bytes)];
    let total = 12 + chunks.iter().map(|chunk| 8 + chunk.1.len()).sum::<usize>();
    out.write_all([*b"glTF", 2_u32.to_le_bytes(), length(total)?].as_flattened())?;
    for (kind, body) in chunks {
        out.write_all([length(body.len())?, *kind].as_flattened())?;
        out.write_all(body)?;
    }
    Ok(())
}
