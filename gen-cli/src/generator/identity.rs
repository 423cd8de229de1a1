//! A world's id: a hash of all that its land depends on.
//!
//! Every region carries the id, so the text that is hashed may never change. It is compact JSON,
//! spelt as `docs/format.md` says, and written here because a JSON library may spell numbers
//! differently from one version to the next.

use std::fmt::Write;

use serde_json::{Number, Value, json};
use voxgen_format::{Manifest, World};
use xxhash_rust::xxh3::xxh3_64;

use crate::RecipeError;

pub fn identity(manifest: &Manifest) -> u64 {
    let mut text = String::new();
    write_value(&json!([manifest.seed, manifest.recipe, manifest.inputs]), &mut text);
    xxh3_64(text.as_bytes())
}

/// Refuses a world whose stored seed or recipe is no longer the one that made its chunks.
pub fn require_unchanged(world: &World) -> Result<(), RecipeError> {
    if identity(world.manifest()) == world.manifest().id {
        return Ok(());
    }
    let file = world.folder().join("world.json").display().to_string();
    let message = format!(
        "the seed or recipe in {file} was changed after the world was made, so new chunks would not fit the old; undo the change"
    );
    Err(RecipeError::about(Some(&file), message))
}

fn write_value(value: &Value, out: &mut String) {
    match value {
        Value::Null => *out += "null",
        Value::Bool(flag) => *out += if *flag { "true" } else { "false" },
        Value::Number(number) => *out += &spell_number(number),
        Value::String(text) => write_string(text, out),
        Value::Array(items) => {
            out.push('[');
            for (index, item) in items.iter().enumerate() {
                out.extend((index > 0).then_some(','));
                write_value(item, out);
            }
            out.push(']');
        }
        Value::Object(table) => {
            let mut entries: Vec<_> = table.iter().collect();
            entries.sort_by_key(|entry| entry.0);
            out.push('{');
            for (index, (key, item)) in entries.into_iter().enumerate() {
                out.extend((index > 0).then_some(','));
                write_string(key, out);
                out.push(':');
                write_value(item, out);
            }
            out.push('}');
        }
    }
}

fn write_string(text: &str, out: &mut String) {
    out.push('"');
    for letter in text.chars() {
        match letter {
            '"' | '\\' => out.extend(['\\', letter]),
            '\u{8}' => *out += "\\b",
            '\t' => *out += "\\t",
            '\n' => *out += "\\n",
            '\u{C}' => *out += "\\f",
            '\r' => *out += "\\r",
            ..' ' => write!(out, "\\u{:04x}", letter as u32).expect("a string takes any text"),
            _ => out.push(letter),
        }
    }
    out.push('"');
}

fn spell_number(number: &Number) -> String {
    match number.as_i128() {
        Some(whole) if !number.is_f64() => whole.to_string(),
        _ => spell_float(number.as_f64().unwrap_or_default()),
    }
}

fn spell_float(number: f64) -> String {
    let (digits, exponent) = shortest_digits(number.abs());
    let sign = if number.is_sign_negative() { "-" } else { "" };
    match exponent {
        -5..0 => format!("{sign}0.{}{digits}", "0".repeat((-1 - exponent) as usize)),
        0..16 => {
            let point = exponent as usize + 1;
            let padded = format!("{digits:0<width$}", width = point + 1);
            format!("{sign}{}.{}", &padded[..point], &padded[point..])
        }
        _ if digits.len() == 1 => format!("{sign}{digits}e{exponent:+}"),
        _ => format!("{sign}{}.{}e{exponent:+}", &digits[..1], &digits[1..]),
    }
}

/// The fewest digits that read back as the number, and the power of ten of the first.
fn shortest_digits(number: f64) -> (String, i32) {
    let split = |text: &str| {
        let (digits, exponent) = text.split_once('e').expect("the number is finite");
        (digits.replace('.', ""), exponent.parse().expect("an exponent is a whole number"))
    };
    let shortest = split(&format!("{number:e}"));
    // Of two that are equally near, Rust's shortest form takes the larger, and this the even one.
    let even = format!("{number:.*e}", shortest.0.len() - 1);
    if even.parse() == Ok(number) { split(&even) } else { shortest }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text_of(value: &Value) -> String {
        let mut text = String::new();
        write_value(value, &mut text);
        text
    }

    #[test]
    fn each_kind_of_value_has_its_released_spelling() {
        let value = json!({
            "b": [0.0, -0.0, 1.5, 100.0, 1e-5, 1.25e-6, 1e15, 1e16, 2.0_f64.recip() / 16_777_216.0],
            "a": [null, true, -3, u64::MAX, "é\"\\/\n\u{1B}\u{7F}"],
        });
        let released = concat!(
            r#"{"a":[null,true,-3,18446744073709551615,"é\"\\/\n\u001b"#,
            "\u{7F}",
            r#""],"b":[0.0,-0.0,1.5,100.0,0.00001,1.25e-6,1000000000000000.0,1e+16,"#,
            "2.9802322387695312e-8]}"
        );
        assert_eq!(text_of(&value), released);
    }

    /// The hash is that of the text which serde_json 1.0.157, the release's, gives these numbers.
    #[test]
    fn numbers_of_every_size_have_their_released_spelling() {
        let numbers = (0..40_000_u64).flat_map(|index| {
            let bits = xxh3_64(&index.to_le_bytes());
            let short = (bits % 100_000) as f64 / [1.0, 1e2, 1e5, 1e9][(bits >> 62) as usize];
            let power_of_two = f64::from_bits((index % 2047) << 52);
            [f64::from_bits(bits), f32::from_bits(bits as u32).into(), short, power_of_two]
        });
        let value: Value = numbers.filter(|number| number.is_finite()).collect();
        assert_eq!(xxh3_64(text_of(&value).as_bytes()), 604_720_366_903_706_295);
    }
}
