//! The panels and the messages over the picture, drawn with egui.

mod figures;
mod tuning;

use std::time::{Duration, Instant};

use egui::{Align2, Color32, RichText};
use winit::event::WindowEvent;
use winit::window::Window;

use super::keys;
use super::screen::Screen;
use crate::console;
use crate::render::Drawn;
use crate::viewer::Viewer;
use figures::Times;

const NOTICE_DURATION: Duration = Duration::from_secs(6);
/// Points between a panel and the edge of the window.
const MARGIN: f32 = 8.0;
/// Wide enough that a table keeps still while its figures change.
const NARROWEST_COLUMN: f32 = 104.0;

pub struct Overlay {
    input: egui_winit::State,
    painter: egui_wgpu::Renderer,
    started: Instant,
    times: Times,
    notice: Option<(String, Instant)>,
}

impl Overlay {
    pub fn new(Screen { window, gpu, format, .. }: &Screen) -> Self {
        let context = egui::Context::default();
        context.set_theme(egui::Theme::Dark);
        context.all_styles_mut(|style| {
            style.visuals.window_shadow = egui::Shadow::NONE;
            style.visuals.window_fill = Color32::from_rgba_unmultiplied(16, 18, 22, 250);
            style.visuals.override_text_color = Some(Color32::from_gray(220));
            style.interaction.selectable_labels = false;
        });
        let scale = Some(window.scale_factor() as f32);
        let largest = Some(gpu.device.limits().max_texture_dimension_2d as usize);
        let input =
            egui_winit::State::new(context, egui::ViewportId::ROOT, window, scale, None, largest);
        let painter = egui_wgpu::Renderer::new(&gpu.device, *format, Default::default());
        Self { input, painter, started: Instant::now(), times: Times::default(), notice: None }
    }

    /// Passes an event on to the panels, and says whether it was meant for them.
    pub fn takes(&mut self, window: &Window, event: &WindowEvent, is_flying: bool) -> bool {
        use WindowEvent::{CursorMoved, KeyboardInput, MouseWheel};
        let is_input =
            matches!(event, CursorMoved { .. } | KeyboardInput { .. } | MouseWheel { .. });
        !(is_flying && is_input) && self.input.on_window_event(window, event).consumed
    }

    /// Shows a message for a while, and writes it to standard error with its label.
    pub fn tell(&mut self, label: &str, message: String) {
        console::report(label, &message);
        self.notice = Some((message, Instant::now()));
    }

    /// Takes the time since the last frame, and the part of it that the main thread worked.
    pub fn note_times(&mut self, interval: Duration, work: Duration) {
        self.times.add(interval, work);
    }

    /// Draws over a finished picture. The panels may change the viewer's settings.
    pub fn draw(
        &mut self,
        screen: &Screen,
        viewer: &mut Viewer,
        drawn: Drawn,
        picture: &wgpu::Texture,
    ) {
        let context = self.input.egui_ctx().clone();
        // `take_egui_input` would ask the window for its size, which panics once it is destroyed.
        let scale = egui_winit::pixels_per_point(&context, &screen.window);
        let points = egui::vec2(picture.width() as f32, picture.height() as f32) / scale;
        let mut input = self.input.egui_input_mut().take();
        input.screen_rect = Some(egui::Rect::from_min_size(egui::Pos2::ZERO, points));
        input.time = Some(self.started.elapsed().as_secs_f64());

        self.notice.take_if(|notice| notice.1.elapsed() > NOTICE_DURATION);
        let output = context.run_ui(input, |_| {
            if viewer.settings.overlay {
                self.panels(&context, viewer, drawn);
            }
            self.messages(&context, viewer.renderer.shader_error());
        });
        self.paint(screen, output, picture);
    }

    fn panels(&self, context: &egui::Context, viewer: &mut Viewer, drawn: Drawn) {
        let panel = |title, corner: Align2| {
            egui::Window::new(title)
                .anchor(corner, -corner.to_sign() * MARGIN)
                .resizable(false)
                .default_width(200.0)
        };
        panel("View", Align2::LEFT_TOP)
            .show(context, |ui| figures::show(ui, viewer, drawn, &self.times));
        panel("Settings", Align2::RIGHT_TOP).show(context, |ui| {
            egui::ScrollArea::vertical().show(ui, |ui| tuning::show(ui, &mut viewer.settings));
        });
        let has_room = context.content_rect().height() > 680.0;
        panel("Keys", Align2::LEFT_BOTTOM)
            .default_open(has_room)
            .show(context, |ui| table(ui, "keys", keys::help()));
    }

    /// They show even while the panels are hidden.
    fn messages(&self, context: &egui::Context, shader_error: Option<&str>) {
        let error =
            shader_error.map(|text| RichText::new(text).monospace().color(Color32::LIGHT_RED));
        let notice = self.notice.as_ref().map(|notice| RichText::new(&notice.0));
        if error.is_none() && notice.is_none() {
            return;
        }
        let area = egui::Area::new(egui::Id::unique("messages")).order(egui::Order::Foreground);
        area.anchor(Align2::CENTER_BOTTOM, [0.0, -MARGIN]).interactable(false).show(
            context,
            |ui| {
                egui::Frame::popup(ui.style()).show(ui, |ui| {
                    ui.set_max_width(context.content_rect().width() * 0.6);
                    for text in error.into_iter().chain(notice) {
                        ui.label(text);
                    }
                });
            },
        );
    }

    fn paint(&mut self, screen: &Screen, mut output: egui::FullOutput, picture: &wgpu::Texture) {
        let (device, queue) = (&screen.gpu.device, &screen.gpu.queue);
        let changes = &mut output.textures_delta;
        for (id, delta) in
            changes.set.iter().flat_map(|(id, all)| all.iter().map(move |one| (*id, one)))
        {
            self.painter.update_texture(device, queue, id, delta);
        }
        let pixels_per_point = output.pixels_per_point;
        let shapes = self.input.egui_ctx().tessellate(output.shapes, pixels_per_point);
        if !shapes.is_empty() {
            let size_in_pixels = [picture.width(), picture.height()];
            let target = egui_wgpu::ScreenDescriptor { size_in_pixels, pixels_per_point };
            let mut encoder = device.create_command_encoder(&Default::default());
            let uploads =
                self.painter.update_buffers(device, queue, &mut encoder, &shapes, &target);
            let colours = wgpu::RenderPassColorAttachment {
                view: &picture.create_view(&Default::default()),
                depth_slice: None,
                resolve_target: None,
                ops: wgpu::Operations { load: wgpu::LoadOp::Load, store: wgpu::StoreOp::Store },
            };
            let pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
                label: Some("overlay"),
                color_attachments: &[Some(colours)],
                ..Default::default()
            });
            self.painter.render(&mut pass.forget_lifetime(), &shapes, &target);
            queue.submit(uploads.into_iter().chain([encoder.finish()]));
        }
        changes.free.iter().for_each(|id| self.painter.free_texture(id));
        changes.clear();
    }
}

/// Two columns: names, and what belongs to each.
fn table<N: Into<String>, V: Into<String>>(
    ui: &mut egui::Ui,
    id: &str,
    rows: impl IntoIterator<Item = (N, V)>,
) {
    egui::Grid::new(id).min_row_height(0.0).min_col_width(NARROWEST_COLUMN).show(ui, |ui| {
        for (name, value) in rows {
            ui.label(RichText::new(name).color(Color32::from_gray(160)));
            ui.label(value.into());
            ui.end_row();
        }
    });
}
