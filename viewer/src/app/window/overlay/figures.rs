//! The panel that says where the camera is, what is drawn and how long that takes.

use std::time::Duration;

use crate::app::viewer::Viewer;
use crate::render::Drawn;

/// Milliseconds, smoothed so that they can be read.
#[derive(Default)]
pub struct Times {
    frame: f64,
    cpu: f64,
}

impl Times {
    pub fn add(&mut self, interval: Duration, work: Duration) {
        // The last half second or so counts, however many frames that is.
        let weight = if self.frame == 0.0 { 1.0 } else { (interval.as_secs_f64() * 3.0).min(1.0) };
        self.frame += (interval.as_secs_f64() * 1000.0 - self.frame) * weight;
        self.cpu += (work.as_secs_f64() * 1000.0 - self.cpu) * weight;
    }
}

pub fn show(ui: &mut egui::Ui, viewer: &mut Viewer, drawn: Drawn, times: &Times) {
    super::table(ui, "figures", rows(viewer, drawn, times));
}

fn rows(viewer: &mut Viewer, drawn: Drawn, times: &Times) -> Vec<(String, String)> {
    let ([x, y, z, yaw, pitch], resident) = (viewer.camera.numbers(), viewer.renderer.resident());
    let loading = if viewer.is_loaded() { "" } else { ", loading" };
    let rows = [
        ("Position", format!("{x:.1}, {y:.1}, {z:.1}")),
        ("Yaw, pitch", format!("{yaw:.0}°, {pitch:.0}°")),
        ("Biome", viewer.biome().unwrap_or("not loaded").replace('_', " ")),
        ("Chunks", format!("{}{loading}", resident.chunks)),
        ("Far tiles", resident.far_tiles.to_string()),
        ("Quads", format!("{} of {}", drawn.quads, resident.quads)),
        ("Models", format!("{} of {}", drawn.models, resident.models)),
        ("Frame", format!("{:.1} ms, {:.0} fps", times.frame, 1000.0 / times.frame.max(0.1))),
        ("CPU", format!("{:.2} ms", times.cpu)),
    ];
    let mut rows: Vec<_> = rows.map(|(name, value)| (name.to_owned(), value)).into();
    match viewer.renderer.pass_times() {
        [] => rows.push(("GPU".into(), "not measured".into())),
        passes => rows
            .extend(passes.iter().map(|(name, ms)| (format!("GPU {name}"), format!("{ms:.2} ms")))),
    }
    rows
}
