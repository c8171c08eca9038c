use std::fs;
use std::os::unix::fs::symlink;

use super::*;

#[test]
fn a_second_writer_is_refused_through_any_symbolic_link_also_before_its_target_exists() {
    let names = ["real/s.db", "link", "chain", "linked-folder/s.db", "linked-folder/up", "absolute"];
    for first in names {
        let folder = tempfile::tempdir().unwrap();
        let at = |name: &str| folder.path().join(name);
        fs::create_dir_all(at("real/inner")).unwrap();
        for (link, target) in [
            ("link", "real/s.db".into()),
            ("chain", "link".into()),
            ("linked-folder", "real".into()),
            ("real/up", "inner/../../chain".into()),
            ("absolute", at("linked-folder/s.db")),
        ] {
            symlink::<PathBuf, _>(target, at(link)).unwrap();
        }
        let _writer = Store::open(&at(first)).unwrap();
        for second in names {
            assert!(matches!(Store::open(&at(second)), Err(Error::InUse { .. })), "{first}, and then {second}");
        }
    }
}

#[test]
fn a_second_writer_is_refused_through_a_hard_link() {
    let folder = tempfile::tempdir().unwrap();
    let [path, link] = ["s.db", "link.db"].map(|name| folder.path().join(name));
    let writer = Store::open(&path).unwrap();
    fs::hard_link(&path, &link).unwrap();
    assert!(matches!(Store::open(&link), Err(Error::InUse { .. })));
    drop(writer);
    assert!(Store::open(&link).is_ok());
}

#[test]
fn links_that_form_a_loop_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    symlink("s.db", folder.path().join("s.db")).unwrap();
    assert!(matches!(Store::open(&folder.path().join("s.db")), Err(Error::Unusable { .. })));
}

#[test]
fn a_closed_store_is_free_though_a_child_process_still_shares_the_locks_descriptor() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("s.db");
    let _inherited =
        Store::open(&path).unwrap()._lock.0.iter().map(|file| file.try_clone().unwrap()).collect::<Vec<_>>();
    assert!(Store::open(&path).is_ok());
}
