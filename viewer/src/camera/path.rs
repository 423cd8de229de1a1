//! Camera paths: keyframes in a TOML file, and a smooth flight through them.

use std::fmt::Write as _;
use std::path::Path;

use anyhow::{Result, ensure};
use serde::Deserialize;
use voxgen_format::output::{Inputs, Output};

use super::Camera;
use crate::files::toml_file::{self, checked};
use crate::settings::limits;

const HINT: &str = "a keyframe is `[[keyframes]]`, `seconds = 0` and `camera = [0, 160, 0, 90, -15]`, \
                    each on a line of its own";
/// The pace at which a dropped keyframe is reached from the one before.
const BLOCKS_PER_SECOND: f64 = 15.0;
const DEGREES_PER_SECOND: f64 = 30.0;
const SHORTEST_LEG_SECONDS: f64 = 1.0;

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
struct Keyframe {
    #[serde(deserialize_with = "seconds")]
    seconds: f64,
    camera: Camera,
    /// The hour of the day.
    #[serde(default, deserialize_with = "some_time")]
    time: Option<f64>,
}

checked!(seconds: f64, 0.0..=86_400.0);
checked!(time: f64, limits::TIME);

fn some_time<'de, D: serde::Deserializer<'de>>(from: D) -> Result<Option<f64>, D::Error> {
    time(from).map(Some)
}

/// Keyframes in the order of their seconds.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct CameraPath {
    keyframes: Vec<Keyframe>,
}

impl CameraPath {
    pub fn read(file: &Path) -> Result<Self> {
        let (path, name): (Self, _) = (toml_file::read(file, HINT)?, file.display());
        ensure!(!path.keyframes.is_empty(), "{name} has no keyframes; {HINT}");
        for (number, pair) in (2..).zip(path.keyframes.windows(2)) {
            let earlier = pair[0].seconds;
            ensure!(
                pair[1].seconds >= earlier + 0.001,
                "{name}: keyframe {number} is no later than the one before; give it `seconds` \
                 above {earlier}"
            );
        }
        Ok(path)
    }

    pub fn write(&self, file: &Path) -> Result<()> {
        let mut text =
            "# A path for `voxview --path`. A camera is x, y, z, yaw and pitch.\n".to_owned();
        for Keyframe { seconds, camera, time } in &self.keyframes {
            let camera = camera.numbers().map(|number| format!("{number:.2}")).join(", ");
            writeln!(text, "\n[[keyframes]]\nseconds = {seconds:.3}\ncamera = [{camera}]")?;
            time.map_or(Ok(()), |time| writeln!(text, "time = {time:.3}"))?;
        }
        Ok(Output::new(file, &Inputs::default())?.write_bytes(text.as_bytes())?)
    }

    /// Adds a keyframe at the end, as much later as an easy flight there takes.
    pub fn push(&mut self, camera: Camera, time: f64) {
        let seconds = self.keyframes.last().map_or(0.0, |last| {
            let blocks = last.camera.position.distance(camera.position);
            let yaw = shortest((camera.yaw - last.camera.yaw).into(), 360.0);
            let degrees = yaw.hypot((camera.pitch - last.camera.pitch).into());
            let leg = (blocks / BLOCKS_PER_SECOND).max(degrees / DEGREES_PER_SECOND);
            last.seconds + (leg.max(SHORTEST_LEG_SECONDS) * 10.0).round() / 10.0
        });
        self.keyframes.push(Keyframe { seconds, camera, time: Some(time) });
    }

    /// Takes the last keyframe away, and says whether there was one.
    pub fn pop(&mut self) -> bool {
        self.keyframes.pop().is_some()
    }

    pub fn count(&self) -> usize {
        self.keyframes.len()
    }

    pub fn seconds(&self) -> f64 {
        self.keyframes.last().map_or(0.0, |last| last.seconds)
    }

    /// Where the camera is at this moment; `None` if there are no keyframes.
    pub fn camera_at(&self, seconds: f64) -> Option<Camera> {
        let number = |index: usize, period| {
            let keys = self.keyframes.iter().map(|key| (key.seconds, key.camera.numbers()[index]));
            curve(keys, period, seconds)
        };
        let [x, y, z, pitch] = [0, 1, 2, 4].map(|index| number(index, None));
        Some(Camera::nearest_to([x?, y?, z?, number(3, Some(360.0))?, pitch?]))
    }

    /// The hour of the day at this moment, if any keyframe has one.
    pub fn time_at(&self, seconds: f64) -> Option<f64> {
        let keys = self.keyframes.iter().filter_map(|key| Some((key.seconds, key.time?)));
        Some(curve(keys, Some(24.0), seconds)?.rem_euclid(24.0))
    }
}

/// The smallest change that is the same as `change` on a dial.
fn shortest(change: f64, period: f64) -> f64 {
    change - (change / period).round() * period
}

/// A cubic curve through pairs of seconds and values. Its speed never jumps, it starts and ends at
/// rest, and it stays between each two values, so a camera doesn't dip into the ground.
fn curve(keys: impl Iterator<Item = (f64, f64)>, period: Option<f64>, at: f64) -> Option<f64> {
    let mut keys: Vec<_> = keys.collect();
    if let Some(period) = period {
        for i in 1..keys.len() {
            keys[i].1 = keys[i - 1].1 + shortest(keys[i].1 - keys[i - 1].1, period);
        }
    }
    let next = keys.partition_point(|key| key.0 <= at);
    if next == 0 || next == keys.len() {
        return Some(keys.get(next.saturating_sub(1))?.1);
    }
    let pace_after =
        |i: usize| keys.get(i + 1).map_or(0.0, |to| (to.1 - keys[i].1) / (to.0 - keys[i].0));
    // The harmonic mean is at most twice the slower pace, which rules out overshooting.
    let speed = |i: usize| {
        let (before, after) = (i.checked_sub(1).map_or(0.0, pace_after), pace_after(i));
        if before * after > 0.0 { 2.0 * before * after / (before + after) } else { 0.0 }
    };
    let ((start, from), (end, to)) = (keys[next - 1], keys[next]);
    let t = (at - start) / (end - start);
    let bend = (end - start) * t * (1.0 - t) * (speed(next - 1) * (1.0 - t) - speed(next) * t);
    Some(from + (to - from) * t * t * (3.0 - 2.0 * t) + bend)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn path() -> CameraPath {
        let mut path = CameraPath::default();
        let stops = [("0,90,0,350,0", 23.0), ("30,70,0,10,-20", 1.0), ("150,70,-9,80,5", 2.0)];
        stops.iter().for_each(|(camera, time)| path.push(camera.parse().unwrap(), *time));
        path
    }

    #[test]
    fn a_flight_meets_its_keyframes_with_no_jump_in_speed_and_no_dip() {
        let path = path();
        let at = |seconds| path.camera_at(seconds).unwrap();
        for key in &path.keyframes {
            assert_eq!(at(key.seconds), key.camera);
            let [before, here, after] = [-1e-4, 0.0, 1e-4].map(|d| at(key.seconds + d).position);
            assert!(((here - before) / 1e-4).distance((after - here) / 1e-4) < 0.01);
        }
        let middle = path.keyframes[1].seconds;
        assert!(at(middle + 0.1).position.x - at(middle).position.x > 1.0, "it doesn't stop");
        assert!((0..200).all(|i| at(f64::from(i) / 10.0).position.y >= 70.0));
    }

    #[test]
    fn yaw_and_time_take_the_short_way_round() {
        let path = path();
        let halfway = path.keyframes[1].seconds / 2.0;
        let (yaw, time) = (path.camera_at(halfway).unwrap().yaw, path.time_at(halfway).unwrap());
        assert!(!(10.0..350.0).contains(&yaw) && !(1.0..23.0).contains(&time), "{yaw} {time}");
    }

    #[test]
    fn a_path_reads_back_as_it_was_written() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("path.toml");
        path().write(&file).unwrap();
        assert_eq!(CameraPath::read(&file).unwrap(), path());
    }
}
