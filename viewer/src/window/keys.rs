//! The keys that do one thing when pressed, and the help on all the keys.

use winit::keyboard::KeyCode;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    ToggleOverlay,
    Screenshot,
    NextDebugView,
    Fullscreen,
    ToggleLamp,
    Earlier,
    Later,
    FewerCascades,
    MoreCascades,
    DropKeyframe,
    TakeBackKeyframe,
    TogglePlaying,
}

/// Each key, its name, its action and its help.
const KEYS: [(KeyCode, &str, Action, &str); 12] = [
    (KeyCode::F1, "F1", Action::ToggleOverlay, "Hide or show the overlay"),
    (KeyCode::F2, "F2", Action::Screenshot, "Save a screenshot"),
    (KeyCode::F3, "F3", Action::NextDebugView, "Next debug view"),
    (KeyCode::F11, "F11", Action::Fullscreen, "Fullscreen"),
    (KeyCode::KeyL, "L", Action::ToggleLamp, "Hand lamp"),
    (KeyCode::Comma, ",", Action::Earlier, "Half an hour earlier"),
    (KeyCode::Period, ".", Action::Later, "Half an hour later"),
    (KeyCode::BracketLeft, "[", Action::FewerCascades, "One cascade fewer"),
    (KeyCode::BracketRight, "]", Action::MoreCascades, "One cascade more"),
    (KeyCode::KeyK, "K", Action::DropKeyframe, "Drop a keyframe"),
    (KeyCode::Backspace, "Backspace", Action::TakeBackKeyframe, "Take the last one back"),
    (KeyCode::KeyP, "P", Action::TogglePlaying, "Fly the path, or stop"),
];

const FLYING: [(&str, &str); 5] = [
    ("Click, Esc", "Take the mouse, and let go"),
    ("Mouse, arrows", "Look around"),
    ("W, A, S, D", "Fly"),
    ("Space, C", "Rise and sink"),
    ("Shift", "Faster"),
];

pub fn action_of(key: KeyCode) -> Option<Action> {
    KEYS.iter().find(|entry| entry.0 == key).map(|entry| entry.2)
}

/// The name of each input, and what it does.
pub fn help() -> impl Iterator<Item = (&'static str, &'static str)> {
    FLYING.into_iter().chain(KEYS.map(|(_, name, _, help)| (name, help)))
}
