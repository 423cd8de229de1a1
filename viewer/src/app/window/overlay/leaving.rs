//! The question before a window with unsaved work closes.

use egui::Key;
use voxgen_format::stream::Command;

use crate::app::editor::Link;
use crate::app::window::player::Player;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Leaving {
    #[default]
    No,
    Asking,
    /// The window closes once the server has saved.
    Saving,
    Now,
}

impl Leaving {
    pub fn begin(link: &Link, player: &Player) -> Self {
        if link.has_unsaved_work() || player.has_unsaved_work() { Self::Asking } else { Self::Now }
    }

    pub fn ask(&mut self, context: &egui::Context, link: &mut Link, player: &Player) {
        if *self == Self::Saving && link.is_answered() {
            *self = if link.has_unsaved_work() { Self::Asking } else { Self::Now };
        }
        if !matches!(self, Self::Asking | Self::Saving) {
            return;
        }
        let file = link
            .panel
            .as_ref()
            .and_then(|panel| panel.file.clone())
            .filter(|_| link.has_unsaved_work());
        let modal = egui::Modal::new(egui::Id::unique("leaving")).show(context, |ui| {
            ui.heading("Close without saving?");
            if link.has_unsaved_work() {
                ui.label(format!(
                    "The changes to {} are not saved.",
                    file.as_deref().unwrap_or("the preset")
                ));
            }
            if player.has_unsaved_work() {
                ui.label("The blocks that you have changed can't be saved.");
            }
            ui.add_space(6.0);
            ui.horizontal(|ui| {
                let mut choice = |label, key| {
                    ui.button(label).clicked() || ui.input(|input| input.key_pressed(key))
                };
                if file.is_some() && choice("Save and close (Enter)", Key::Enter) {
                    link.send(Command::Save);
                    *self = Self::Saving;
                }
                if choice("Discard (D)", Key::D) {
                    *self = Self::Now;
                }
                if choice("Go on (Esc)", Key::Escape) {
                    *self = Self::No;
                }
            });
        });
        if modal.backdrop_response.clicked() {
            *self = Self::No;
        }
    }
}
