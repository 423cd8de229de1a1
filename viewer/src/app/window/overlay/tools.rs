//! The terrain editor's tools, and what the pointer does on the land.

use egui::{Button, Color32, ComboBox, PointerButton, RichText, Sense, Slider, Ui};
use voxgen_format::stream::{Command, Dab, Panel, Swatch};

use super::marks::Lens;
use super::{readable, table};
use crate::app::editor::{Brush, Editor, Implement};
use crate::app::viewer::Viewer;

const DEGREES_PER_POINT: f32 = 0.25;
/// Scrolling this many points changes a distance by a factor of e.
const POINTS_PER_FOLD: f32 = 300.0;
/// After a stall, a brush acts as if only this many seconds had passed.
const LONGEST_STEP: f32 = 0.5;

const HELP: [(&str, &str); 6] = [
    ("Left button", "Use the tool"),
    ("Right button", "Turn"),
    ("Middle, WASD", "Move"),
    ("Wheel", "Zoom"),
    ("Ctrl + wheel", "Brush size"),
    ("T", "Leave"),
];

/// Takes what the pointer does outside the panels.
pub fn point(ui: &Ui, viewer: &mut Viewer, editor: &mut Editor) {
    let land = ui.interact(ui.max_rect(), egui::Id::unique("land"), Sense::drag());
    let lens = Lens::new(ui.painter().clone(), &viewer.camera);
    let pointer = land.interact_pointer_pos().or(land.hover_pos());
    editor.pointed =
        pointer.and_then(|pointer| viewer.ground.hit(viewer.camera.position, lens.ray(pointer)));
    editor.pointed.into_iter().for_each(|middle| lens.brush(&editor.brush, middle, &viewer.ground));

    let (pointer, scroll, zoom, seconds) = ui.input(|input| {
        (input.pointer.clone(), input.smooth_scroll_delta.y, input.zoom_delta(), input.unstable_dt)
    });
    // A click may begin and end within one frame.
    let is_first =
        pointer.primary_pressed() && (land.hovered() || land.is_pointer_button_down_on());
    if is_first || land.dragged_by(PointerButton::Primary) {
        editor.press(is_first, seconds.min(LONGEST_STEP));
    }
    let (drag, camera) = (land.drag_delta(), &mut viewer.camera);
    let is_shifted = ui.input(|input| input.modifiers.shift);
    let is_turned = land.dragged_by(PointerButton::Secondary) && !is_shifted;
    if is_turned {
        camera.turn(drag.x * DEGREES_PER_POINT, -drag.y * DEGREES_PER_POINT);
    }
    if land.hovered() {
        editor.brush.size = (editor.brush.size * zoom).clamp(2.0, 2.0 * Dab::MAX_RADIUS);
    }
    if let Some(orbit) = &mut editor.orbit {
        if land.dragged() && !is_turned && !land.dragged_by(PointerButton::Primary) {
            let drag = drag / land.rect.height();
            orbit.pan(camera.heading() * drag.y - camera.right() * drag.x, &viewer.ground);
        }
        orbit.zoom(if land.hovered() { (-scroll / POINTS_PER_FOLD).exp().into() } else { 1.0 });
    }
}

pub fn show(ui: &mut Ui, viewer: &mut Viewer, editor: &mut Editor, panel: &Panel) {
    ui.horizontal(|ui| {
        let can_save = panel.file.is_some();
        let buttons = [
            ("Undo", "Ctrl+Z", panel.undo > 0, Command::Undo),
            ("Redo", "Ctrl+Y", panel.redo > 0, Command::Redo),
            ("Save", "Ctrl+S", can_save, Command::Save),
        ];
        for (label, keys, is_enabled, command) in buttons {
            if ui.add_enabled(is_enabled, Button::new(label)).on_hover_text(keys).clicked() {
                editor.link.send(command);
            }
        }
        ui.label(if panel.unsaved { "not saved" } else { "" });
    });
    if panel.file.is_none() {
        ui.colored_label(
            Color32::YELLOW,
            "A preset can't be saved. To keep your work, start the server with --recipe FILE.",
        );
    }
    ui.separator();
    let brush = &mut editor.brush;
    egui::Grid::new("implements").show(ui, |ui| {
        for (index, (implement, help)) in Implement::ALL.into_iter().enumerate() {
            let label = format!("{} {implement:?}", index + 1);
            ui.selectable_value(&mut brush.implement, implement, label).on_hover_text(help);
            if index % 3 == 2 {
                ui.end_row();
            }
        }
    });
    ui.separator();
    settings(ui, brush, panel);
    ui.separator();
    ui.horizontal(|ui| {
        if ui
            .checkbox(&mut editor.orbit.is_some(), "Orbit")
            .on_hover_text("O; without it, the camera flies")
            .changed()
        {
            editor.toggle_orbit(viewer);
        }
        if ui.button("Whole area").on_hover_text("Home").clicked() {
            editor.show_whole_area(viewer);
        }
    });
    ui.collapsing("Mouse and keys", |ui| table(ui, "editing", HELP));
}

fn settings(ui: &mut Ui, brush: &mut Brush, panel: &Panel) {
    match brush.implement {
        Implement::Pour => {
            ui.checkbox(&mut brush.fills_to_rim, "Fill to the rim");
            ui.add_enabled(
                !brush.fills_to_rim,
                Slider::new(&mut brush.depth, 1..=64).text("Depth"),
            );
            return;
        }
        Implement::Surface => swatches(ui, "Material", &mut brush.material, &panel.materials),
        Implement::Biome => swatches(ui, "Biome", &mut brush.biome, &panel.biomes),
        _ => {}
    }
    let sizes = 2.0..=2.0 * Dab::MAX_RADIUS;
    ui.add(
        Slider::new(&mut brush.size, sizes)
            .logarithmic(true)
            .max_decimals(0)
            .clamping(egui::SliderClamping::Edits)
            .text("Size"),
    );
    ui.add(Slider::new(brush.strength(), 0.0..=1.0).text("Strength"));
    ui.add(Slider::new(&mut brush.falloff, 0.0..=1.0).text("Falloff"));
    ui.horizontal(|ui| {
        ui.radio_value(&mut brush.is_square, false, "Round");
        ui.radio_value(&mut brush.is_square, true, "Square");
    });
}

fn swatches(ui: &mut Ui, label: &str, chosen: &mut Option<String>, swatches: &[Swatch]) {
    const ERASER: &str = "(rub out)";
    let list = ComboBox::from_label(label)
        .selected_text(chosen.as_deref().map_or(ERASER.into(), readable));
    list.width(148.0).height(400.0).show_ui(ui, |ui| {
        ui.selectable_value(chosen, None, ERASER);
        for Swatch { name, colour } in swatches {
            let [red, green, blue] = colour.rgb();
            let dot = RichText::new("     ").background_color(Color32::from_rgb(red, green, blue));
            ui.selectable_value(chosen, Some(name.clone()), (dot, readable(name)));
        }
    });
}
