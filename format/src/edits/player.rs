//! Where the player is.

use serde::{Deserialize, Serialize};

use crate::error::require;
use crate::{FormatError, MAX_COORDINATE, text};

pub(super) const MAX_BYTES: usize = 1 << 16;

/// Where the player is, and how they get about.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Player {
    /// The x, y and z of the eye.
    pub eye: [f64; 3],
    /// Degrees clockwise from north.
    pub yaw: f32,
    /// Degrees above the horizon.
    pub pitch: f32,
    /// Whether they are on foot.
    pub walking: bool,
}

impl Player {
    pub(crate) fn to_json(self) -> Vec<u8> {
        let mut json = serde_json::to_vec(&self).expect("it has no map");
        json.push(b'\n');
        json
    }

    pub(crate) fn from_json(json: &[u8]) -> Result<Self, FormatError> {
        let player: Self = serde_json::from_str(&text::decode(json)).map_err(|cause| {
            FormatError::Invalid(cause.to_string().replace(char::is_control, "?"))
        })?;
        require!(
            player.eye.iter().all(|at| at.abs() <= MAX_COORDINATE.into())
                && player.yaw.is_finite()
                && player.pitch.abs() <= 90.0,
            "the player is outside the world"
        );
        Ok(player)
    }
}
