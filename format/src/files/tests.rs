use super::*;

fn names(folder: &Path) -> Vec<String> {
    list(folder, |name| Some(name.into())).unwrap()
}

#[test]
fn writers_of_one_file_take_turns() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("count");
    let add_one = || {
        let replacement = Replacement::begin(&path).unwrap();
        let count = fs::read(&path).map_or(0, |bytes| bytes[0]);
        replacement.finish_with(&[count + 1]).unwrap();
    };
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| (0..25).for_each(|_| add_one()));
        }
    });
    assert_eq!((fs::read(&path).unwrap(), names(folder.path())), (vec![100], vec!["count".into()]));
}

#[test]
fn only_abandoned_temporary_files_are_removed() {
    let folder = tempfile::tempdir().unwrap();
    let live = Replacement::begin(&folder.path().join("live")).unwrap();
    fs::write(folder.path().join(".voxgen-tmp-0"), "half").unwrap();
    fs::create_dir_all(folder.path().join(".voxgen-tmp-0.d/half")).unwrap();
    remove_abandoned(folder.path()).unwrap();
    live.finish_with(&[]).unwrap();
    assert_eq!(names(folder.path()), ["live"]);
}

#[test]
fn where_machines_share_a_folder_only_old_temporary_files_are_abandoned() {
    let folder = tempfile::tempdir().unwrap();
    let yesterday = std::time::SystemTime::now() - std::time::Duration::from_secs(86_400);
    File::create(folder.path().join(".voxgen-tmp-0")).unwrap().set_modified(yesterday).unwrap();
    fs::write(folder.path().join(".voxgen-tmp-1"), "another machine has its lock").unwrap();
    replacement::remove_abandoned_from(folder.path(), true).unwrap();
    assert_eq!(names(folder.path()), [".voxgen-tmp-1"]);
}

#[test]
#[cfg(unix)]
fn a_link_under_the_temporary_name_is_not_written_through() {
    let folder = tempfile::tempdir().unwrap();
    let [target, other] = ["target", "other"].map(|name| folder.path().join(name));
    let temporary = Replacement::begin(&target).map(|_held| names(folder.path())).unwrap();
    fs::write(&other, "mine").unwrap();
    std::os::unix::fs::symlink(&other, folder.path().join(&temporary[0])).unwrap();
    replace_with(&target, b"new").unwrap();
    assert_eq!([&target, &other].map(|path| fs::read_to_string(path).unwrap()), ["new", "mine"]);
}
