//! The backup copy of the manifest. All else can be generated again, but only from the manifest.

use std::fs;
use std::path::Path;

use super::{ASSETS, MANIFEST, World};
use crate::codec::bytes::{self, Reader};
use crate::error::InFile;
use crate::manifest::MAX_MANIFEST_BYTES;
use crate::{FormatError, Manifest, WorldError, files, text};

const BACKUP: &str = "manifest.vxb";
const MAGIC: [u8; 4] = *b"VXMF";

impl World {
    /// Opens a world by whichever of the manifest and its backup is sound. It comes with what is
    /// wrong with the other, which [`write_manifest`](Self::write_manifest) mends.
    #[doc(hidden)]
    pub fn rescue(folder: &Path) -> Result<(Self, Option<WorldError>), WorldError> {
        let (path, backup_path) = (folder.join(MANIFEST), folder.join(ASSETS).join(BACKUP));
        let fault = |path: &Path, cause: &str| {
            Some(WorldError::Format {
                path: path.into(),
                cause: FormatError::Invalid(cause.into()),
            })
        };
        files::require_plain(&folder.join(ASSETS), true)?;
        let (backup, json) = match read_backup(&backup_path) {
            Ok((manifest, json)) => (Self::new(folder, manifest)?, json),
            Err(error) => return Ok((Self::open(folder)?, Some(error))),
        };
        Ok(match Self::open(folder) {
            Err(WorldError::NotAWorld(_)) => (backup, fault(&path, "it is missing")),
            Err(WorldError::Occupied(_)) => (backup, fault(&path, "it is not a manifest")),
            // Only the user knows whether that digit is true.
            Err(WorldError::Format { cause: newer @ FormatError::Version(2..), .. }) => {
                let cause = format!("{newer}, or if the file is only damaged, delete it");
                return Err(FormatError::Invalid(cause)).in_file(&path);
            }
            Err(error) => (backup, Some(error)),
            // An editor may have changed the encoding or the ends of the lines, which does no harm.
            Ok(world)
                if text::decode(&files::read_at_most(&path, MAX_MANIFEST_BYTES)?).as_bytes()
                    == json =>
            {
                (world, None)
            }
            Ok(world) if backup.regions_are_strangers()? && !world.regions_are_strangers()? => {
                (world, fault(&backup_path, "it belongs to another world"))
            }
            Ok(_) => (backup, fault(&path, "it was changed after the world was made")),
        })
    }

    /// Writes the manifest's backup, and then the manifest.
    #[doc(hidden)]
    pub fn write_manifest(&self) -> Result<(), WorldError> {
        let (path, backup_path) = (self.folder.join(MANIFEST), self.asset_path(BACKUP));
        // Either file may have keys that only a later program knows, so its own bytes are kept.
        let is_ours = |json: &Vec<u8>| Manifest::from_json(json).as_ref() == Ok(&self.manifest);
        let written = || files::read_at_most(&path, MAX_MANIFEST_BYTES).ok();
        let json = (read_backup(&backup_path).ok().map(|backup| backup.1).filter(is_ours))
            .or_else(|| written().map(|json| text::decode(&json).into()).filter(is_ours))
            .unwrap_or_else(|| self.manifest.to_json());
        let mut backup = bytes::preamble(MAGIC);
        bytes::compress(&json, &mut backup);
        bytes::seal(&mut backup);
        fs::create_dir_all(self.folder.join(ASSETS)).in_file(&self.folder)?;
        files::replace_with(&backup_path, &backup)?;
        files::replace_with(&path, &json)
    }
}

pub(crate) fn has_backup(folder: &Path) -> bool {
    folder.join(ASSETS).join(BACKUP).is_file()
}

fn read_backup(path: &Path) -> Result<(Manifest, Vec<u8>), WorldError> {
    let decode = |file: &[u8]| {
        const WHAT: &str = "the manifest's backup";
        let mut reader = Reader::new(bytes::unseal(file, WHAT)?, WHAT);
        reader.preamble(MAGIC, "manifest")?;
        let json = bytes::decompress(reader, MAX_MANIFEST_BYTES)?;
        Ok::<_, FormatError>((Manifest::from_json(&json)?, json))
    };
    decode(&files::read_at_most(path, MAX_MANIFEST_BYTES)?).in_file(path)
}
