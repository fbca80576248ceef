//! Writing a result keeps what an ordinary write would keep.

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::process::Command;

use crate::Desk;

const FIT: &str = "fit dem.csv --model garch";

/// Runs a line of the shell in which `$FIT` fits the model, and says whether it succeeded.
fn shell(desk: &Desk, line: &str) -> bool {
    let mut command = Command::new("sh");
    command.args(["-c", &line.replace("$FIT", &format!("\"$0\" {FIT}")), env!("CARGO_BIN_EXE_mixgarch")]);
    command.current_dir(desk.0.path()).output().unwrap().status.success()
}

#[test]
fn a_log_that_is_open_is_added_to() {
    let desk = Desk::new();
    for (line, added) in [
        ("$FIT --series /dev/stdout >> log", "standardized_residual"),
        ("$FIT --save /dev/fd/1 >> log", "\"format"),
        ("$FIT --save /dev/fd/3 3>> log", "\"format"),
        ("$FIT --save /dev/stderr 2>> log", "\"format"),
        ("$FIT --save log >> log", "\"format"),
    ] {
        desk.write("log", "earlier\n");
        assert!(shell(&desk, line), "{line}");
        assert!(desk.read("log").starts_with("earlier\n") && desk.read("log").contains(added), "{line}");
    }
    assert!(shell(&desk, "($FIT --series /dev/fd/3 3>&1 >/dev/null; echo $? > status) | true"));
    assert_eq!(desk.read("status"), "0\n");
    desk.run(&format!("{FIT} --save /dev/null --series /dev/null"), 0);
}

#[test]
fn a_file_keeps_its_links_and_its_permissions() {
    let desk = Desk::new();
    let path = |name: &str| desk.0.path().join(name);
    symlink("new.json", path("link")).unwrap();
    desk.run(&format!("{FIT} --save link"), 0);
    assert!(path("link").is_symlink());
    let model = desk.read("new.json");

    desk.write("old.json", &"x".repeat(2 * model.len()));
    fs::hard_link(path("old.json"), path("twin.json")).unwrap();
    let inode = path("old.json").metadata().unwrap().ino();
    desk.run(&format!("{FIT} --save old.json"), 0);
    assert_eq!((path("old.json").metadata().unwrap().ino(), desk.read("twin.json")), (inode, model));

    desk.write("kept.json", "kept");
    fs::set_permissions(path("kept.json"), fs::Permissions::from_mode(0o444)).unwrap();
    assert!(desk.run(&format!("{FIT} --save kept.json"), 2).1.contains("read-only"));
    assert_eq!(desk.read("kept.json"), "kept");

    assert!(desk.run(&format!("{FIT} --save newdir/"), 2).1.contains("folder"));
    assert!(!path("newdir").exists());
    fs::hard_link(path("dem.csv"), path("same.csv")).unwrap();
    assert!(desk.run(&format!("{FIT} --series same.csv"), 2).1.contains("overwrite the input"));
}

#[test]
fn a_write_that_cannot_finish_leaves_the_old_file() {
    let desk = Desk::new();
    desk.write("days.csv", "kept");
    assert!(!shell(&desk, "trap '' XFSZ; ulimit -f 8; $FIT --series days.csv"));
    assert_eq!(desk.read("days.csv"), "kept");
}
