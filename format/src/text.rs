//! Text as editors save it, and names that are safe to print.

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, and makes every line end `\n`.
///
/// Bytes of a legacy code page become U+FFFD, which does no harm in a comment.
pub fn decode(bytes: &[u8]) -> String {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect();
        String::from_utf16_lossy(&units)
    };
    // Our files start with an ASCII character, so a zero beside it gives UTF-16 away.
    let text = match bytes {
        [0xFF, 0xFE, ..] | [1..=255, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=255, ..] => utf16(bytes, u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    text.trim_start_matches('\u{FEFF}').replace("\r\n", "\n").replace('\r', "\n")
}

/// `label:line:column` of a byte of `text`.
pub fn place_in(label: &str, text: &str, offset: usize) -> String {
    let (line, column) = line_and_column(text, offset);
    format!("{label}:{line}:{column}")
}

/// Both count from 1.
pub fn line_and_column(text: &str, offset: usize) -> (usize, usize) {
    let before = &text[..text.floor_char_boundary(offset)];
    let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
    (before.matches('\n').count() + 1, column)
}

/// Whether `name` may name a block, texture, biome or species: 1 to 64 of `a-z`, `0-9` and `_`.
///
/// Such a name is safe in a terminal, in a file name and in any export.
pub fn is_name(name: &str) -> bool {
    (1..=64).contains(&name.len())
        && name.bytes().all(|b| b.is_ascii_lowercase() || b.is_ascii_digit() || b == b'_')
}

/// The text without control characters, with which a file or a path could steer a terminal.
pub fn printable(text: impl std::fmt::Display) -> String {
    text.to_string().replace(|c: char| c.is_control() && c != '\n', "?")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_saving_reads_the_same() {
        for saved in ["a é\nb\n", "a é\r\nb\r\n", "\u{FEFF}a é\rb\r"] {
            let units = || saved.encode_utf16();
            let little: Vec<u8> = units().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = units().flat_map(u16::to_be_bytes).collect();
            for bytes in [saved.as_bytes(), &little, &big] {
                assert_eq!(decode(bytes), "a é\nb\n", "{bytes:?}");
            }
        }
        assert_eq!(decode(b"# caf\xE9\nU"), "# caf\u{FFFD}\nU");
    }
}
