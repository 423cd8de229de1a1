//! Makes a settlement's name from lists of words.
//!
//! Drawn by chance, two of thirty neighbours would often share one. So the cells are numbered, and a
//! Feistel network shuffles that number into a word of each of the two longest lists. If those have
//! 400 pairs, no pair comes twice in any square of 20 cells.

use std::cmp::Reverse;

use crate::seed::Key;

/// Stands for nothing among the parts of a name.
const NOTHING: &str = "-";

/// A word from each list, for the settlement in a cell. `None` if that makes no name.
pub fn name(lists: &[String], key: Key, [x, z]: [i32; 2]) -> Option<String> {
    let lists: Vec<Vec<&str>> = lists.iter().map(|it| it.split_whitespace().collect()).collect();
    let mut rng = key.rng([x, 0, z]);
    let mut picks: Vec<u32> = lists.iter().map(|it| rng.below(it.len() as u32)).collect();
    let mut longest: Vec<usize> = (0..lists.len()).collect();
    longest.sort_by_key(|&list| Reverse(lists[list].len()));
    let counts = [0, 1].map(|i| longest.get(i).map_or(1, |&list| lists[list].len().max(1) as u32));
    for (&list, pick) in longest.iter().zip(shuffled(counts, key, [x, z])) {
        picks[list] = pick;
    }
    let words = lists.iter().zip(picks).filter_map(|(list, pick)| list.get(pick as usize).copied());
    let name: String = words.filter(|&word| word != NOTHING).collect();
    (!name.is_empty()).then(|| name.replace('_', " "))
}

fn shuffled(counts: [u32; 2], key: Key, [x, z]: [i32; 2]) -> [u32; 2] {
    let [first, second] = counts.map(i64::from);
    let number =
        (i64::from(x) + i64::from(z) * (first * second).isqrt()).rem_euclid(first * second);
    let mut pair = [number % first, number / first].map(|it| it as u32);
    for round in 0..4 {
        let shift = key.rng([pair[1 - round % 2] as i32, 1, round as i32]).below(counts[round % 2]);
        pair[round % 2] = (pair[round % 2] + shift) % counts[round % 2];
    }
    pair
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::Seed;

    #[test]
    fn no_name_comes_twice_among_neighbours() {
        let lists = ["- - New_", "a b c d e f g", "h i j k l"].map(String::from);
        for [west, north] in [[0, 0], [-3, -2], [60_000, -60_000]] {
            let cells = (0..25).map(|i| [west + i % 5, north + i / 5]);
            let names: BTreeSet<_> =
                cells.map(|cell| name(&lists, Seed::default().key(), cell).unwrap()).collect();
            assert_eq!(names.len(), 25);
            assert!(names.iter().any(|name| name.starts_with("New ")));
        }
    }

    #[test]
    fn lists_without_words_make_no_name() {
        for lists in [vec![], vec![String::new()], vec!["-".into(), " ".into()]] {
            assert_eq!(name(&lists, Seed::default().key(), [1, 2]), None);
        }
    }
}
