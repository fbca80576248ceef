//! No source files of a crate import each other in a circle.
//!
//! A file imports another if it names an item that the other defines, directly or through re-exports.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use syn::visit::Visit;
use syn::{Item, UseTree};

/// The names in a path, such as `["search", "tuning"]`.
type Names = Vec<String>;

#[derive(Default)]
struct Module {
    file: PathBuf,
    defined: BTreeSet<String>,
    /// What each name that `use` brings in stands for.
    aliases: BTreeMap<String, Names>,
    mentioned: Vec<Names>,
}

impl Module {
    fn add_use(&mut self, mut path: Names, tree: &UseTree) {
        let (name, alias) = match tree {
            UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.add_use(path, &step.tree);
            }
            UseTree::Group(group) => {
                for tree in &group.items {
                    self.add_use(path.clone(), tree);
                }
                return;
            }
            UseTree::Glob(_) => {
                let is_own = path[0] == "crate" || path[0] == "super";
                assert!(!is_own, "a glob hides what {} imports", self.file.display());
                return;
            }
            UseTree::Name(leaf) => (&leaf.ident, &leaf.ident),
            UseTree::Rename(leaf) => (&leaf.ident, &leaf.rename),
        };
        if name != "self" {
            path.push(name.to_string());
        }
        let alias = if alias == "self" { path[path.len() - 1].clone() } else { alias.to_string() };
        self.aliases.insert(alias, path.clone());
        self.mentioned.push(path);
    }
}

impl Visit<'_> for Module {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.add_use(Names::new(), &item.tree);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        // A lone name is local, or came by a `use`.
        if path.segments.len() > 1 {
            self.mentioned.push(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        }
        syn::visit::visit_path(self, path);
    }

    /// A module within a file holds its tests.
    fn visit_item_mod(&mut self, _: &syn::ItemMod) {}
}

#[derive(Default)]
struct Crate(BTreeMap<Names, Module>);

impl Crate {
    /// Reads a module's file, and those of its children from `folder`.
    fn read(&mut self, names: Names, file: &Path, folder: &Path) {
        let syntax = syn::parse_file(&std::fs::read_to_string(file).unwrap()).unwrap();
        let mut module = Module { file: file.into(), ..Module::default() };
        module.visit_file(&syntax);
        for item in &syntax.items {
            let name = match item {
                Item::Const(item) => &item.ident,
                Item::Enum(item) => &item.ident,
                Item::Fn(item) => &item.sig.ident,
                Item::Macro(syn::ItemMacro { ident: Some(name), .. }) => name,
                Item::Static(item) => &item.ident,
                Item::Struct(item) => &item.ident,
                Item::Trait(item) => &item.ident,
                Item::Type(item) => &item.ident,
                Item::Mod(child) if child.content.is_none() => {
                    let inner = folder.join(child.ident.to_string());
                    let plain = inner.with_extension("rs");
                    let file = if plain.exists() { plain } else { inner.join("mod.rs") };
                    self.read([names.clone(), vec![child.ident.to_string()]].concat(), &file, &inner);
                    continue;
                }
                _ => continue,
            };
            module.defined.insert(name.to_string());
        }
        self.0.insert(names, module);
    }

    /// The module that defines what `path` means within `from`, if it is one of this crate's.
    fn resolve(&self, from: &[String], path: &[String]) -> Option<Names> {
        let (first, rest) = path.split_first()?;
        let module = &self.0[from];
        let child = [from, std::slice::from_ref(first)].concat();
        match first.as_str() {
            "crate" => self.resolve(&[], rest),
            "super" => self.resolve(from.split_last()?.1, rest),
            "self" => self.resolve(from, rest),
            _ if !rest.is_empty() && self.0.contains_key(&child) => self.resolve(&child, rest),
            _ if module.defined.contains(first) => Some(from.to_vec()),
            // An alias that begins with its own name is of another crate.
            _ => {
                self.resolve(from, &[module.aliases.get(first).filter(|to| to[0] != *first)?, rest].concat())
            }
        }
    }

    /// The files that are on a circle, or between two.
    fn circles(&self) -> Vec<String> {
        let mut imports = BTreeSet::new();
        for (from, module) in &self.0 {
            let targets = module.mentioned.iter().filter_map(|path| self.resolve(from, path));
            imports.extend(targets.filter(|to| to != from).map(|to| (from.clone(), to)));
        }
        loop {
            let before = imports.clone();
            imports.retain(|(from, to)| {
                before.iter().any(|(_, other)| other == from) && before.iter().any(|(other, _)| other == to)
            });
            if imports.len() == before.len() {
                let file = |names: &Names| self.0[names].file.display();
                return imports.iter().map(|(from, to)| format!("{} -> {}", file(from), file(to))).collect();
            }
        }
    }
}

fn circles_under(source: &Path) -> Vec<String> {
    let mut circles = Vec::new();
    for root in [source.join("lib.rs"), source.join("main.rs")] {
        if root.exists() {
            let mut modules = Crate::default();
            modules.read(Names::new(), &root, source);
            circles.extend(modules.circles());
        }
    }
    circles
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let mut circles = [circles_under(Path::new("src")), circles_under(Path::new("../benches/src"))].concat();
    for folder in std::fs::read_dir("../crates").unwrap() {
        circles.extend(circles_under(&folder.unwrap().path().join("src")));
    }
    assert!(circles.is_empty(), "{}", circles.join("\n"));
}

#[test]
fn a_circle_through_a_re_export_is_found() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    write("lib.rs", "mod a; mod b; pub use a::A;");
    write("a.rs", "use crate::b; pub struct A(b::B);");
    write("b.rs", "pub struct B;");
    assert_eq!(circles_under(folder.path()).len(), 0);
    write("b.rs", "pub struct B(Box<crate::A>);");
    assert_eq!(circles_under(folder.path()).len(), 2);
}
