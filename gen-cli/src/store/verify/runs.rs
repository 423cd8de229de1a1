//! Names many chunks in few words.

use voxgen_format::ChunkPos;

/// Names every chunk, as rectangles from corner to corner. They must be in rows from the north.
pub fn describe(chunks: &[ChunkPos]) -> String {
    let mut rectangles: Vec<[ChunkPos; 2]> = Vec::new();
    for row in chunks.chunk_by(|a, b| (a.x + 1, a.z) == (b.x, b.z)) {
        let (first, last) = (row[0], row[row.len() - 1]);
        let is_above = |[start, end]: &&mut [ChunkPos; 2]| {
            (start.x, end.x, end.z + 1) == (first.x, last.x, last.z)
        };
        match rectangles.iter_mut().find(is_above) {
            Some([_, end]) => *end = last,
            None => rectangles.push([first, last]),
        }
    }
    let name = |&[start, end]: &[ChunkPos; 2]| match start == end {
        true => start.to_string(),
        false => format!("{start} to {end}"),
    };
    rectangles.iter().map(name).collect::<Vec<_>>().join("; ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_join_into_rectangles() {
        let chunks =
            [(0, 0), (1, 0), (5, 0), (0, 1), (1, 1), (0, 2)].map(|(x, z)| ChunkPos::new(x, z));
        assert_eq!(describe(&chunks), "chunk 0,0 to chunk 1,1; chunk 5,0; chunk 0,2");
    }
}
