//! Checks, outside the checkout, that each crate works alone: from its package, and from git.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::shell::{output, root};

/// Each library's folder and package.
const LIBRARIES: [(&str, &str); 9] = [
    ("simd-math", "simd-math"),
    ("newton", "mixgarch-newton"),
    ("garch-core", "garch-core"),
    ("dists", "mixgarch-dists"),
    ("npmle-cnm", "npmle-cnm"),
    ("backtest", "mixgarch-backtest"),
    ("models", "mixgarch-models"),
    ("series-io", "series-io"),
    ("analysis", "mixgarch-analysis"),
];
const VERSION: &str = env!("CARGO_PKG_VERSION");

fn cargo(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO"));
    command.current_dir(folder).env("CARGO_TARGET_DIR", root().join("target"));
    command
}

/// The example that opens a crate's documentation, as a program.
fn example(folder: &str) -> Result<String> {
    let source = std::fs::read_to_string(root().join("crates").join(folder).join("src/lib.rs"))?;
    let code = source.split("//! ```").nth(1).context("the crate's documentation has no example")?;
    let lines: Vec<&str> = code
        .lines()
        .filter_map(|line| line.strip_prefix("//!"))
        .filter(|line| !line.starts_with(" # Ok"))
        .collect();
    Ok(format!("fn main() -> Result<(), Box<dyn std::error::Error>> {{\n{}\nOk(())\n}}\n", lines.join("\n")))
}

pub(crate) fn run() -> Result<()> {
    let url = format!("file://{}", root().display());
    let scratch = tempfile::tempdir()?;
    let scratch = scratch.path();
    let mut patches = String::from("[patch.crates-io]\n");
    output(cargo(&root()).args([
        "package",
        "--allow-dirty",
        "--workspace",
        "--exclude",
        "xtask",
        "--exclude",
        "benches",
        "--exclude",
        "manual",
    ]))?;
    for (_, package) in LIBRARIES {
        output(
            Command::new("tar")
                .arg("xf")
                .arg(root().join(format!("target/package/{package}-{VERSION}.crate")))
                .current_dir(scratch),
        )?;
        patches += &format!("{package} = {{ path = \"../{package}-{VERSION}\" }}\n");
    }
    let project = scratch.join("user");
    std::fs::create_dir_all(project.join("src"))?;
    for (folder, package) in LIBRARIES {
        for (origin, source) in [
            ("its package", format!("\"{VERSION}\"\n{patches}")),
            ("git", format!("{{ git = \"{url}\" }}\n")),
        ] {
            std::fs::write(
                project.join("Cargo.toml"),
                format!(
                    "[package]\nname = \"user\"\nedition = \"2024\"\n[dependencies]\n{package} = {source}"
                ),
            )?;
            std::fs::write(project.join("src/main.rs"), example(folder)?)?;
            output(cargo(&project).args(["run", "--quiet"]))?;
            std::fs::remove_file(project.join("Cargo.lock"))?;
            println!("{package} works from {origin}");
        }
    }
    output(cargo(scratch).args(["install", "--locked", "--git", &url, "mixgarch", "--root", "installed"]))?;
    let table = output(
        Command::new(scratch.join("installed/bin/mixgarch"))
            .arg("fit")
            .arg(root().join("fixtures/dem2gbp.csv")),
    )?;
    ensure!(table.contains("converged"), "the installed command did not fit:\n{table}");
    println!("the installed command works");
    Ok(())
}
