//! The WGSL files, and which of them make up each shader module.

macro_rules! files {
    ($($name:literal),+) => { &[$(include_str!(concat!("shaders/", $name, ".wgsl"))),+] };
}

/// What every module starts with.
const SHARED: &[&str] = files!["frame", "quad", "model", "texture"];
pub const SHADOW: &[&str] = files!["casters"];
pub const COLOUR: &[&str] =
    files!["atmosphere", "shadows", "lighting", "solid", "translucent", "sky"];

/// The source of a module with these files.
pub fn joined(files: &[&str]) -> String {
    [SHARED, files].concat().join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::frame::FrameUniform;
    use crate::render::materials::Material;
    use wgpu::naga::{self, valid};

    fn parse(files: &[&str]) -> naga::Module {
        let source = joined(files);
        naga::front::wgsl::parse_str(&source)
            .unwrap_or_else(|e| panic!("{}", e.emit_to_string(&source)))
    }

    #[test]
    fn every_module_is_valid() {
        for files in [SHADOW, COLOUR] {
            let mut validator = valid::Validator::new(Default::default(), Default::default());
            validator.validate(&parse(files)).unwrap();
        }
    }

    #[test]
    fn structs_have_the_same_layout_in_rust_and_wgsl() {
        let module = parse(SHADOW);
        let layout = |name: &str| {
            let found = module.types.iter().find(|(_, ty)| ty.name.as_deref() == Some(name));
            let naga::TypeInner::Struct { members, span } = &found.unwrap().1.inner else {
                panic!("{name} is not a struct");
            };
            let offsets = members.iter().map(|m| (m.name.as_deref().unwrap(), m.offset as usize));
            (offsets.collect::<Vec<_>>(), *span as usize)
        };
        macro_rules! rust_layout {
            ($type:ty: $($field:ident)+) => {
                (vec![$((stringify!($field), std::mem::offset_of!($type, $field))),+], size_of::<$type>())
            };
        }
        let frame = rust_layout!(FrameUniform:
            clip_from_relative relative_from_clip shadow_from_relative cascade_sizes camera_block
            camera_fraction to_sun to_light direct ambient zenith horizon glow reach seconds cascades);
        assert_eq!(layout("Frame"), frame);
        assert_eq!(layout("Material"), rust_layout!(Material: emission layer tint shine kind));
    }
}
