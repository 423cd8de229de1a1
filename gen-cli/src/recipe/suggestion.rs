//! What to say about a word that is not known.

/// Names the word that was probably meant, or else all that would do.
pub fn suggestion<'a>(wrong: &str, known: impl Iterator<Item = &'a str> + Clone) -> String {
    const ALIKE: f64 = 0.8;
    let likeness = |word: &&str| strsim::jaro_winkler(&wrong.to_lowercase(), &word.to_lowercase());
    match known.clone().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(word) if likeness(&word) >= ALIKE => format!("did you mean `{word}`?"),
        Some(_) => format!("choose from {}", known.collect::<Vec<_>>().join(", ")),
        None => "define it first".into(),
    }
}
