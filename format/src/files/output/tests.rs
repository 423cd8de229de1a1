use std::fs;

use super::*;

fn contents(folder: &Path) -> Vec<String> {
    let describe = |name: &str| {
        Some(format!("{name}: {}", fs::read_to_string(folder.join(name)).unwrap_or("/".into())))
    };
    let mut found = crate::files::list(folder, describe).unwrap();
    found.sort();
    found
}

fn staged(folder: &Path, names: &[&str]) -> Batch {
    let mut batch = Batch::default();
    for name in names {
        let output = Output::new(&folder.join(name), &Inputs::default()).unwrap();
        batch.write_bytes(&output, b"new").unwrap();
    }
    batch
}

#[test]
fn a_batch_lands_whole_or_leaves_no_trace() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("b"), "old").unwrap();
    drop(staged(folder.path(), &["a", "b", "deep/down/c"]));
    assert_eq!(contents(folder.path()), ["b: old"]);
    staged(folder.path(), &["a", "b"]).land().unwrap();
    assert_eq!(contents(folder.path()), ["a: new", "b: new"]);
}

#[test]
fn when_the_last_rename_fails_the_old_files_come_back_and_the_new_are_kept() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("b"), "old").unwrap();
    let batch = staged(folder.path(), &["a", "b", "c"]);
    fs::create_dir_all(folder.path().join("a/in the way")).unwrap();
    let error = batch.land().unwrap_err();
    assert!(error.path.ends_with("a") && error.cause.to_string().contains("b.new-1"), "{error:?}");
    let expected = ["a.new-1: new", "a: /", "b.new-1: new", "b: old", "c.new-1: new"];
    assert_eq!(contents(folder.path()), expected);
}

#[test]
fn a_finished_folder_that_cannot_take_its_name_is_kept() {
    let folder = tempfile::tempdir().unwrap();
    let save = folder.path().join("save");
    let filled = OutputFolder::new(&save).unwrap().fill(|scaffold| {
        fs::create_dir_all(save.join("in the way")).unwrap();
        fs::write(scaffold.join("level"), "new").writing(scaffold)
    });
    assert!(filled.unwrap_err().cause.to_string().contains("save.new-1"));
    assert_eq!(contents(folder.path()), ["save.new-1: /", "save: /"]);
    assert_eq!(contents(&folder.path().join("save.new-1")), ["level: new"]);
}
