//! Checks that the modules of the crates `plan` and `design` have no import cycle, so that they can
//! be read in some order, each after all that it imports.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

/// Returns the source text of each module under `folder`, keyed by its path, such as
/// `crate::twiddle`. `prefix` is the path of the folder's own module.
fn modules(folder: &Path, prefix: &str) -> BTreeMap<String, String> {
    let mut found = BTreeMap::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let stem = path.file_stem().unwrap().to_str().unwrap();
        match stem {
            _ if path.is_dir() => found.extend(modules(&path, &format!("{prefix}::{stem}"))),
            "mod" | "lib" => {
                drop(found.insert(prefix.to_owned(), fs::read_to_string(&path).unwrap()))
            }
            _ => {
                drop(found.insert(format!("{prefix}::{stem}"), fs::read_to_string(&path).unwrap()))
            }
        }
    }
    found
}

/// The modules of its own crate that `module` imports from, outside its tests.
fn imports(module: &str, all: &BTreeMap<String, String>) -> Vec<String> {
    let parent = module.rsplit_once("::").map_or("", |(parent, _)| parent);
    let code = all[module].split("#[cfg(test)]").next().unwrap();
    let uses = code.split("\nuse ").skip(1).chain(code.split("\npub use ").skip(1));
    let mut found = Vec::new();
    for import in uses.map(|rest| rest.split(';').next().unwrap()) {
        let (stem, names) = import.split_once('{').unwrap_or(("", import));
        for name in names.split([',', '}']).map(str::trim).filter(|name| !name.is_empty()) {
            let path = format!("{stem}{name}").replacen("super", parent, 1);
            let path = if path.starts_with("crate") { path } else { format!("{module}::{path}") };
            let owners =
                all.keys().filter(|it| format!("{path}::").starts_with(&format!("{it}::")));
            found.extend(owners.max_by_key(|it| it.len()).filter(|it| *it != module).cloned());
        }
    }
    found
}

/// Returns the modules that lie on an import cycle, or import from one.
fn in_cycles(all: &BTreeMap<String, String>) -> Vec<&String> {
    let mut left = Vec::from_iter(all.keys());
    let is_free =
        |module: &str, left: &[&String]| imports(module, all).iter().all(|it| !left.contains(&it));
    while let Some(free) = left.iter().position(|module| is_free(module, &left)) {
        left.remove(free);
    }
    left
}

#[test]
fn no_files_of_the_planning_crates_import_each_other_in_a_cycle() {
    for (name, leaf, added) in [
        ("plan", "crate::twiddle", "\nuse crate::stages::Stage;"),
        ("design", "crate::search::steps", "\nuse super::{cost, layout};"),
    ] {
        let mut all =
            modules(&Path::new(env!("CARGO_MANIFEST_DIR")).join(name).join("src"), "crate");
        assert_eq!(in_cycles(&all), [""; 0], "{name}");
        // Adding the import `added` to the module `leaf` makes a cycle, which the check must find.
        all.get_mut(leaf).unwrap().insert_str(0, added);
        assert!(in_cycles(&all).iter().any(|module| *module == leaf), "{name}");
    }
}
