//! Refuses at once an export that would be too large, or nearly all emptiness.

use anyhow::{Error, Result, anyhow, ensure};
use indicatif::HumanCount;
use rayon::prelude::*;
use voxgen_format::{CHUNK_AREA, CHUNK_SIDE, ChunkPos};

use crate::store::read::{ChunkBox, Selection};

/// A grid may always have this many empty columns, a square of 8,192, which take seconds to write.
const FREE_EMPTY_COLUMNS: u64 = 1 << 26;
/// Or else this many columns for each that is stored.
const COLUMNS_PER_STORED: u64 = 16;
/// Chunks that are weighed for an estimate.
const SAMPLES: u64 = 96;

/// For a format with a cell for every column of the box around the chunks. Returns a warning where
/// that box is nearly empty, but small enough to write.
pub fn require_compact(chunks: Selection<'_>, bounds: ChunkBox) -> Result<Option<String>> {
    let ([width, depth], count) = (bounds.size().map(|side| side as u64), chunks.count()?);
    let (all, stored) = (width * depth, count * CHUNK_AREA as u64);
    if all <= stored * COLUMNS_PER_STORED {
        return Ok(None);
    }
    let ([x, z], [count, width, depth]) =
        (bounds.some.corner(), [count, width, depth].map(HumanCount));
    let advice = format!(
        "its {count} chunks are scattered over {width} x {depth} blocks, nearly all of them empty; \
         choose one place with --center and --radius, such as `--center {x},{z} --radius 64`"
    );
    ensure!(all - stored <= FREE_EMPTY_COLUMNS, advice);
    Ok(Some(format!("warning: {advice}")))
}

/// The most bytes that a format's file can have.
#[derive(Clone, Copy)]
pub struct Limit {
    pub extension: &'static str,
    pub bytes: u64,
}

impl Limit {
    /// Refuses chunks that take at least `bytes_each` on average, if that passes the limit.
    pub fn check(self, count: u64, bytes_each: f64) -> Result<()> {
        if count as f64 * bytes_each > self.bytes as f64 {
            return Err(self.refusal(count, bytes_each));
        }
        Ok(())
    }

    /// Weighs a sample of the chunks, and refuses them if they surely pass the limit. Where they
    /// only may, it is for the writer to notice.
    pub fn check_sample(
        self,
        chunks: Selection<'_>,
        weigh: impl Fn(ChunkPos) -> Result<u64> + Sync,
    ) -> Result<()> {
        const STANDARD_ERRORS: f64 = 4.0;
        let count = chunks.count()?;
        // So few take hardly longer to write than to weigh.
        if count < 10 * SAMPLES {
            return Ok(());
        }
        // Steps of the golden ratio keep the samples from lining up with the rows.
        let picks: Vec<u64> =
            (1..=SAMPLES).map(|i| ((i as f64 * 0.618_034).fract() * count as f64) as u64).collect();
        let (mut sample, mut passed) = (Vec::<ChunkPos>::new(), 0);
        for region in chunks.regions()? {
            let positions = chunks.positions(&region?);
            sample.extend(
                picks.iter().filter_map(|pick| positions.get(pick.checked_sub(passed)? as usize)),
            );
            passed += positions.len() as u64;
        }
        let weights = sample.into_par_iter().map(&weigh).collect::<Result<Vec<_>>>()?;
        let mean_of = |term: &dyn Fn(f64) -> f64| {
            weights.iter().map(|&bytes| term(bytes as f64)).sum::<f64>() / weights.len() as f64
        };
        let mean = mean_of(&|bytes| bytes);
        let error = (mean_of(&|bytes| (bytes - mean) * (bytes - mean)) / SAMPLES as f64).sqrt();
        self.check(count, mean - STANDARD_ERRORS * error).map_err(|_| self.refusal(count, mean))
    }

    pub fn refusal(self, count: u64, bytes_each: f64) -> Error {
        // Some to spare, because chunks differ.
        let radius = ((0.8 * self.bytes as f64 / bytes_each).sqrt() - 1.0) / 2.0;
        anyhow!(
            "a .{} file ends at {} GiB, and these {} chunks need about {:.1}; export a part with --center \
             and a smaller --radius, such as {} ({} blocks across)",
            self.extension,
            self.bytes.div_ceil(1 << 30),
            HumanCount(count),
            count as f64 * bytes_each / f64::from(1 << 30),
            radius as usize,
            (2 * radius as usize + 1) * CHUNK_SIDE,
        )
    }
}
