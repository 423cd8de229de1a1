//! Tagged parts: a tag, a length and a body. A tag that starts in lower case is optional.

use super::bytes::Reader;
use crate::FormatError;
use crate::error::require;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tag(pub [u8; 4]);

impl Tag {
    /// What a reader does about a tag that it doesn't know.
    pub fn skip_unknown(self) -> Result<(), FormatError> {
        if self.0[0].is_ascii_lowercase() {
            Ok(())
        } else {
            Err(FormatError::UnknownPart(self.name()))
        }
    }

    pub fn name(self) -> String {
        self.0.escape_ascii().to_string()
    }
}

pub(crate) fn write_part(out: &mut Vec<u8>, tag: Tag, body: impl FnOnce(&mut Vec<u8>)) {
    out.extend(tag.0);
    out.extend([0; 4]);
    let start = out.len();
    body(out);
    let length = (out.len() - start) as u32;
    out[start - 4..start].copy_from_slice(&length.to_le_bytes());
}

/// The parts of one container that the reader knows.
pub(crate) struct Parts<'a>(Vec<(Tag, &'a [u8])>);

impl<'a> Parts<'a> {
    pub fn read(bytes: &'a [u8], known: &[Tag]) -> Result<Self, FormatError> {
        let mut reader = Reader::new(bytes, "a part");
        let mut parts = Self(Vec::with_capacity(known.len()));
        while !reader.is_empty() {
            let tag = Tag(reader.array()?);
            let length = reader.u32()? as usize;
            let body = reader.take(length)?;
            if known.contains(&tag) {
                require!(parts.get(tag).is_none(), "the part {} occurs twice", tag.name());
                parts.0.push((tag, body));
            } else {
                tag.skip_unknown()?;
            }
        }
        Ok(parts)
    }

    pub fn get(&self, tag: Tag) -> Option<&'a [u8]> {
        self.0.iter().find(|part| part.0 == tag).map(|part| part.1)
    }

    pub fn need(&self, tag: Tag) -> Result<&'a [u8], FormatError> {
        self.get(tag).ok_or_else(|| FormatError::MissingPart(tag.name()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const KNOWN: Tag = Tag(*b"KNOW");

    fn with(other: Tag) -> Vec<u8> {
        let mut bytes = Vec::new();
        write_part(&mut bytes, other, |out| out.extend([1, 2, 3]));
        write_part(&mut bytes, KNOWN, |out| out.push(7));
        bytes
    }

    #[test]
    fn only_optional_parts_are_skipped() {
        assert_eq!(Parts::read(&with(Tag(*b"news")), &[KNOWN]).unwrap().need(KNOWN), Ok(&[7][..]));
        let refused = Parts::read(&with(Tag(*b"NEWS")), &[KNOWN]).err();
        assert_eq!(refused, Some(FormatError::UnknownPart("NEWS".into())));
    }

    #[test]
    fn a_part_may_not_repeat() {
        assert!(matches!(Parts::read(&with(KNOWN), &[KNOWN]), Err(FormatError::Invalid(_))));
    }
}
