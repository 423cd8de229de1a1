//! Keeps the cores busy while results are being written.

use anyhow::Result;

/// Gives what `make` makes of each batch to `take`, in order. `take` runs on the calling thread
/// while the next batch is being made.
pub fn overlapped<B: Send, T: Send>(
    batches: impl IntoIterator<Item = B>,
    make: impl Fn(B) -> T + Sync,
    mut take: impl FnMut(T) -> Result<()>,
) -> Result<()> {
    let mut ready = None;
    for batch in batches {
        let mut next = None;
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| next = Some(make(batch)));
            ready.take().map_or(Ok(()), &mut take)
        })?;
        ready = next;
    }
    ready.map_or(Ok(()), take)
}
