//! `--bench`: draws one view with the renderer's techniques added one by one.

use std::time::{Duration, Instant};

use anyhow::Result;
use serde_json::{Value, json};

use crate::console;
use crate::headless::Studio;
use crate::options::Options;
use crate::render::{Technique, Trial};
use crate::settings::{Culling, Settings};
use crate::source::OpenWorld;

/// A row is timed for about this long, and for at least one frame.
const TIME_PER_ROW: Duration = Duration::from_secs(6);
const MAX_FRAMES: u128 = 15;
const PASSES: [&str; 4] = ["shadows", "clouds", "solid", "translucent"];

struct Row {
    name: &'static str,
    culling: Culling,
    cascades: Option<u32>,
    trial: Trial,
}

/// Each row up to `occlusion` adds to the one before, except the pulled quads. Those after it
/// differ from `all` in one thing.
fn rows() -> [Row; 12] {
    let row = |name, culling, trial| Row { name, culling, cascades: None, trial };
    let direct = Trial { is_direct: true, ..Trial::default() };
    let plain =
        |name, technique| row(name, Culling::Off, Trial { baseline: Some(technique), ..direct });
    let all = |name, cascades| Row { cascades, ..row(name, Culling::Occlusion, Trial::default()) };
    [
        plain("cubes", Technique::Cubes),
        plain("hidden faces", Technique::Faces),
        row("greedy quads", Culling::Off, direct),
        plain("greedy quads, pulled", Technique::PulledQuads),
        row("frustum", Culling::Frustum, direct),
        row("direction", Culling::Direction, direct),
        row("occlusion", Culling::Occlusion, direct),
        all("all, 1 cascade", Some(1)),
        all("all, 3 cascades", Some(3)),
        all("all, 5 cascades", Some(5)),
        row(
            "all, no alpha test",
            Culling::Occlusion,
            Trial { skips_alpha_test: true, ..Trial::default() },
        ),
        all("all", None),
    ]
}

pub fn run(world: &OpenWorld, options: &Options) -> Result<()> {
    let mut studio = Studio::new(world, options)?;
    studio.viewer.renderer.keep_copies();
    studio.load()?;
    studio.warn_if_empty();
    let (settings, mut results) = (studio.viewer.settings, Vec::new());
    if !options.json {
        let passes = PASSES.map(|name| format!("{name:>12}")).concat();
        console::print(format_args!(
            "{}, times in ms\n{:<22}{:>10}{passes}{:>12}{:>14}",
            studio.gpu.adapter.get_info().name,
            "technique",
            "frame",
            "triangles",
            "geometry MiB"
        ))?;
    }
    for row in rows() {
        let result = measure(&mut studio, settings, &row)?;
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

fn measure(studio: &mut Studio<'_>, settings: Settings, row: &Row) -> Result<Value> {
    let cascades = row.cascades.unwrap_or(settings.cascades);
    studio.viewer.settings = Settings { culling: row.culling, cascades, ..settings };
    studio.viewer.renderer.set_trial(row.trial)?;
    // The first frame also compiles and uploads.
    let start = Instant::now();
    let drawn = studio.draw()?;
    let frames = (TIME_PER_ROW.as_millis() / start.elapsed().as_millis().max(1)).min(MAX_FRAMES);
    // An odd number has a middle.
    let frame_ms = studio.median_frame_ms(frames as usize | 1)?;
    Ok(json!({
        "technique": row.name,
        "frame_ms": frame_ms,
        "pass_ms": studio.pass_ms(),
        "triangles": 2 * (drawn.quads + drawn.model_quads + drawn.far_quads + drawn.shadow_quads),
        "geometry_bytes": studio.viewer.renderer.geometry_bytes_on_trial(),
    }))
}

fn line(name: &str, result: &Value) -> String {
    let number = |key: &str| result[key].as_f64().unwrap_or_default();
    let pass = |name| {
        result["pass_ms"][name].as_f64().map_or(format!("{:>12}", "-"), |ms| format!("{ms:>12.1}"))
    };
    let (frame, triangles) = (number("frame_ms"), number("triangles"));
    let (passes, mebibytes) =
        (PASSES.map(pass).concat(), number("geometry_bytes") / f64::from(1 << 20));
    format!("{name:<22}{frame:>10.1}{passes}{triangles:>12}{mebibytes:>14.1}")
}
