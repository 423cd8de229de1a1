//! The plans of towns as GeoJSON: roads, blocks, lots and footprints, at `[x, z]` in blocks.

use std::collections::BTreeSet;
use std::io::Write;

use anyhow::Result;
use glam::{IVec2, Vec2};
use serde_json::{Value, json};
use voxgen_format::{CHUNK_SIDE, ChunkPos};

use super::Job;
use crate::Generator;
use crate::constructions::towns::{ParcelKind, Plan, Towns};
use crate::store::read::Selection;

/// A line or a ring, measured from the town's centre, with its properties.
type Feature = (Vec<Vec2>, Value);

pub fn write(job: &Job<'_>) -> Result<Vec<String>> {
    let (file, generator) = (job.file()?, (job.generator)()?);
    let count = file.write(|out| write_all(job.chunks, &generator, out))?;
    Ok(Vec::from_iter(
        (count == 0)
            .then(|| "warning: there is no town in them; `voxgen locate city` finds one".into()),
    ))
}

/// Writes each feature that has a corner in one of the chunks, and counts them.
fn write_all(chunks: Selection<'_>, generator: &Generator, out: &mut dyn Write) -> Result<usize> {
    let (land, mut separator) = (generator.land(), "");
    write!(out, "{{\"type\":\"FeatureCollection\",\"features\":[")?;
    let mut written = BTreeSet::new();
    for region in chunks.regions()? {
        let present: BTreeSet<ChunkPos> = chunks.positions(&region?).into_iter().collect();
        let corners = || present.iter().map(|pos| IVec2::from(pos.corner()));
        let Some((low, high)) = corners().reduce(IVec2::min).zip(corners().reduce(IVec2::max))
        else {
            continue;
        };
        let bounds = [low, high + CHUNK_SIDE as i32 - 1].map(Into::into);
        for plan in Towns::of(land).into_iter().flat_map(|towns| towns.plans_within(land, bounds)) {
            let center = plan.site.center;
            // The plan counts from the middle of a block. Hundredths keep the numbers short.
            let place = |at: &Vec2| {
                [0, 1].map(|i| {
                    f64::from(center[i]) + (f64::from(at[i] + 0.5) * 100.0).round() / 100.0
                })
            };
            for (index, (corners, mut properties)) in
                features(&plan, land.sea_level).into_iter().enumerate()
            {
                let mut places: Vec<[f64; 2]> = corners.iter().map(place).collect();
                let is_present = |[x, z]: &[f64; 2]| {
                    present.contains(&ChunkPos::containing(x.floor() as i32, z.floor() as i32))
                };
                if !places.iter().any(is_present) || !written.insert((center, index)) {
                    continue;
                }
                let geometry = if places.len() == 2 {
                    json!({"type": "LineString", "coordinates": places})
                } else {
                    places.push(places[0]);
                    json!({"type": "Polygon", "coordinates": [places]})
                };
                properties["town"] = format!("{},{}", center[0], center[1]).into();
                let feature =
                    json!({"type": "Feature", "properties": properties, "geometry": geometry});
                write!(out, "{}\n{feature}", std::mem::replace(&mut separator, ","))?;
            }
        }
    }
    writeln!(out, "\n]}}")?;
    Ok(written.len())
}

fn features(plan: &Plan, sea_level: i32) -> Vec<Feature> {
    let roads = plan.roadway.roads.iter().map(|road| {
        let [from_y, to_y] =
            road.levels.map(|level| (f64::from(level + sea_level as f32) * 100.0).round() / 100.0);
        let properties = json!({
            "kind": "road", "main": road.is_main, "bridge": road.is_bridge,
            "width": 2.0 * road.half_width, "from_y": from_y, "to_y": to_y,
        });
        (road.segment.into(), properties)
    });
    let blocks = plan.blocks.iter().map(|corners| (corners.clone(), json!({"kind": "block"})));
    let mut features: Vec<Feature> = roads.chain(blocks).collect();
    for (id, parcel) in plan.parcels.iter().enumerate() {
        let kind = match parcel.kind {
            ParcelKind::Lot => "lot",
            ParcelKind::Yard => "yard",
            ParcelKind::Park(_) => "park",
            ParcelKind::Square(_) => "square",
        };
        features.push((parcel.outline.corners.clone(), json!({"kind": kind, "lot": id})));
        let Some(building) = &parcel.building else { continue };
        let footprint = &building.footprint;
        let door = footprint.column(IVec2::new(footprint.door, 0)) + IVec2::from(plan.site.center);
        for part in &building.parts {
            let [a, b] = [part.low, part.high].map(|at| footprint.column(at).as_vec2());
            let (low, high) = (a.min(b) - 0.5, a.max(b) + 0.5);
            let properties = json!({
                "kind": "building", "lot": id, "storeys": part.storeys, "door": door.to_array(),
                "y": footprint.floor + sea_level, "height": building.height(*part),
            });
            features.push((vec![low, low.with_x(high.x), high, high.with_x(low.x)], properties));
        }
    }
    features
}
