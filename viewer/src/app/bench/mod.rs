//! `--bench`: draws one view with the renderer's techniques added one by one.

mod baseline;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::{Duration, Instant};

use anyhow::Result;
use serde_json::{Value, json};

use super::headless::Studio;
use super::options::Options;
use super::user_files::UserFiles;
use crate::console;
use crate::render::{RenderPath, SHADOW_CYCLE};
use crate::scene::quad::PackedQuad;
use crate::settings::{Culling, Settings};
use crate::streaming::OpenWorld;
use baseline::{Baseline, Copies, Technique};

/// A row is timed for about this long, and for at least one round.
const TIME_PER_ROW: Duration = Duration::from_secs(6);
const ENOUGH_FRAMES: usize = 15;
const PASSES: [&str; 5] = ["shadows", "clouds", "faces", "solid", "translucent"];

struct Row {
    name: &'static str,
    culling: Culling,
    cascades: Option<u32>,
    keeps_shadows: bool,
    path: RenderPath,
    baseline: Option<Technique>,
}

/// What one frame took, or the mean of several.
#[derive(Default)]
struct Cost {
    frame_ms: f64,
    pass_ms: BTreeMap<String, f64>,
    triangles: usize,
}

/// Each row up to `deferred` adds to the one before. Those after it change one thing in another.
fn rows() -> [Row; 15] {
    let direct = RenderPath { is_direct: true, is_forward: true, ..RenderPath::default() };
    let culled = |name, culling| Row {
        name,
        culling,
        cascades: None,
        keeps_shadows: false,
        path: direct,
        baseline: None,
    };
    let plain = |name, technique| Row { baseline: Some(technique), ..culled(name, Culling::Off) };
    let all = |name| Row {
        keeps_shadows: true,
        path: RenderPath::default(),
        ..culled(name, Culling::Occlusion)
    };
    let deferred = |row: Row| Row { path: RenderPath { is_forward: false, ..row.path }, ..row };
    let untested = RenderPath { skips_alpha_test: true, ..RenderPath::default() };
    [
        plain("cubes", Technique::Cubes),
        plain("hidden faces", Technique::Faces),
        plain("greedy quads", Technique::Quads),
        culled("greedy quads, pulled", Culling::Off),
        culled("frustum", Culling::Frustum),
        culled("direction", Culling::Direction),
        culled("occlusion", Culling::Occlusion),
        deferred(culled("deferred", Culling::Occlusion)),
        deferred(plain("cubes, deferred", Technique::Cubes)),
        Row { cascades: Some(1), ..all("all, 1 cascade") },
        Row { cascades: Some(3), ..all("all, 3 cascades") },
        Row { cascades: Some(5), ..all("all, 5 cascades") },
        Row { path: untested, ..all("all, no alpha test") },
        Row { keeps_shadows: false, ..all("all, no kept shadows") },
        all("all"),
    ]
}

pub fn run(world: &OpenWorld, options: &Options) -> Result<()> {
    let mut studio = Studio::new(world, options, &UserFiles::read(options, &world.manifest)?)?;
    let copies = Rc::new(RefCell::new(Copies::default()));
    let kept = copies.clone();
    studio.viewer.renderer.observe_quads(Box::new(move |layer, quad, face| {
        kept.borrow_mut().quads[layer as usize].push((quad, face));
    }));
    studio.load()?;
    studio.warn_if_empty();
    let mut copies = copies.take();
    copies.sort_for(studio.viewer.camera.position.floor().as_ivec3());
    let (settings, mut results) = (studio.viewer.settings, Vec::new());
    if !options.json {
        let passes = PASSES.map(|name| format!("{name:>12}")).concat();
        console::print(format_args!(
            "{}, times in ms\n{:<24}{:>10}{passes}{:>12}{:>14}",
            studio.gpu.adapter.get_info().name,
            "technique",
            "frame",
            "triangles",
            "geometry MiB"
        ))?;
    }
    for row in rows() {
        let result = measure(&mut studio, settings, &row, &copies)?;
        if !options.json && !console::print(line(row.name, &result))? {
            return Ok(());
        }
        results.push(result);
    }
    if options.json {
        console::print(Value::from(results))?;
    }
    Ok(())
}

fn measure(
    studio: &mut Studio<'_>,
    settings: Settings,
    row: &Row,
    copies: &Copies,
) -> Result<Value> {
    let cascades = row.cascades.unwrap_or(settings.cascades);
    studio.viewer.settings = Settings { culling: row.culling, cascades, ..settings };
    let baseline = row.baseline.map(|kind| Baseline::new(&studio.gpu, kind, copies)).transpose()?;
    // A baseline counts in place of the quads that it stands for.
    let (resident, replaced) =
        (studio.viewer.renderer.resident(), copies.count() * size_of::<PackedQuad>());
    let usual = resident.geometry_bytes() + resident.look_bytes;
    let geometry_bytes =
        baseline.as_ref().map_or(usual, |baseline| usual - replaced + baseline.bytes());
    studio.viewer.renderer.set_path(row.path, baseline.map(|baseline| Box::new(baseline) as _))?;
    studio.viewer.renderer.keep_shadows(row.keeps_shadows);
    // The first frame also compiles and uploads.
    studio.draw()?;
    // Where shadows are kept, frames differ, so a round has one of each kind.
    let frames = if row.keeps_shadows { SHADOW_CYCLE } else { 1 };
    let (start, mut rounds) = (Instant::now(), Vec::new());
    // An odd number has a middle.
    while rounds.len() % 2 == 0
        || start.elapsed() < TIME_PER_ROW && rounds.len() * frames < ENOUGH_FRAMES
    {
        rounds.push(mean_cost(studio, frames)?);
    }
    rounds.sort_by(|a, b| a.frame_ms.total_cmp(&b.frame_ms));
    let Cost { frame_ms, pass_ms, triangles } = &rounds[rounds.len() / 2];
    Ok(json!({
        "technique": row.name,
        "frame_ms": frame_ms,
        "pass_ms": pass_ms,
        "triangles": triangles,
        "geometry_bytes": geometry_bytes,
    }))
}

fn mean_cost(studio: &mut Studio<'_>, frames: usize) -> Result<Cost> {
    let mut cost = Cost::default();
    for _ in 0..frames {
        let (drawn, milliseconds) = studio.draw()?;
        cost.frame_ms += milliseconds / frames as f64;
        cost.triangles +=
            2 * (drawn.quads + drawn.model_quads + drawn.far_quads + drawn.shadow_quads);
        for &(name, ms) in studio.viewer.renderer.pass_times() {
            *cost.pass_ms.entry(name.into()).or_default() += ms / frames as f64;
        }
    }
    Ok(Cost { triangles: cost.triangles / frames, ..cost })
}

fn line(name: &str, result: &Value) -> String {
    let number = |key: &str| result[key].as_f64().unwrap_or_default();
    let pass = |name| {
        result["pass_ms"][name].as_f64().map_or(format!("{:>12}", "-"), |ms| format!("{ms:>12.1}"))
    };
    let (frame, triangles) = (number("frame_ms"), number("triangles"));
    let (passes, mebibytes) =
        (PASSES.map(pass).concat(), number("geometry_bytes") / f64::from(1 << 20));
    format!("{name:<24}{frame:>10.1}{passes}{triangles:>12}{mebibytes:>14.1}")
}
