//! Imports point down the layers, and no files import each other in a circle.
//!
//! A name counts as coming from the file that defines it, so a `pub use` neither hides an import nor adds
//! one. Unit tests may import anything.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::Path,
};

use proc_macro2::{TokenStream, TokenTree};

/// From the top down. A module may import from the rows below its own, and from nothing beside it.
const LAYERS: &[&[&str]] = &[
    &["bench"],
    &["cli"],
    &["api"],
    &["service"],
    &["store"],
    &["simulation"],
    &["planning", "formats"],
    &["state"],
    &["engine"],
    &["network"],
    &["codec"],
    &["error"],
    &["proto", "limits", "random"],
];

/// All that the engine may take from outside itself: no messages, I/O, async or clock.
const ENGINE_MODULES: &[&str] = &["engine", "network", "limits"];
const IMPURE_WORDS: &[&str] = &[
    "async",
    "fs",
    "Instant",
    "io",
    "jiff",
    "prost",
    "prost_types",
    "spec",
    "SystemTime",
    "tokio",
    "tracing",
];

/// A module or an item, as the segments of its path.
type Name = Vec<String>;

#[derive(Default)]
struct File {
    /// What each `use` brings in, by the name that it has here.
    imported: BTreeMap<String, Name>,
    /// Every path outside a `use`. Most are a single word.
    mentioned: BTreeSet<Name>,
}

impl File {
    fn parse(source: &str) -> Self {
        let mut file = Self::default();
        file.read(source.parse().unwrap());
        file
    }

    fn read(&mut self, tokens: TokenStream) {
        let mut path = Name::new();
        let mut colons = 0;
        let mut tokens = tokens.into_iter();
        while let Some(token) = tokens.next() {
            if is_mark(&token, ':') {
                colons += 1;
                continue;
            }
            if colons != 2 && !path.is_empty() {
                self.mentioned.insert(std::mem::take(&mut path));
            }
            colons = 0;

            match token {
                TokenTree::Ident(word) if word == "use" => {
                    let tree = tokens.by_ref().take_while(|token| !is_mark(token, ';'));
                    self.read_use(&[], tree.collect());
                }
                // Declaring a module is no use of it.
                TokenTree::Ident(word) if word == "mod" => {
                    let is_tests = tokens
                        .next()
                        .is_some_and(|name| name.to_string() == "tests");
                    if is_tests {
                        tokens.next();
                    }
                }
                TokenTree::Ident(word) => path.push(word.to_string()),
                TokenTree::Group(group) => self.read(group.stream()),
                _ => {}
            }
        }
        if !path.is_empty() {
            self.mentioned.insert(path);
        }
    }

    fn read_use(&mut self, prefix: &[String], tree: Vec<TokenTree>) {
        // The `use<..>` of a return type brings in nothing, but the function's body follows it.
        if tree.first().is_some_and(|token| is_mark(token, '<')) {
            return self.read(tree.into_iter().collect());
        }
        for branch in tree.split(|token| is_mark(token, ',')) {
            let mut path = prefix.to_vec();
            for token in branch {
                match token {
                    TokenTree::Group(group) => {
                        self.read_use(&path, group.stream().into_iter().collect());
                    }
                    TokenTree::Ident(word) if word != "self" => path.push(word.to_string()),
                    _ => {}
                }
            }

            let is_leaf = !matches!(branch.last(), None | Some(TokenTree::Group(_)));
            if let Some(name) = path.last().filter(|_| is_leaf).cloned() {
                path.truncate(
                    path.iter()
                        .position(|word| word == "as")
                        .unwrap_or(path.len()),
                );
                self.imported.insert(name, path);
            }
        }
    }
}

fn is_mark(token: &TokenTree, mark: char) -> bool {
    matches!(token, TokenTree::Punct(found) if found.as_char() == mark)
}

/// The files of a crate, by module.
struct Sources(BTreeMap<Name, File>);

impl Sources {
    fn of_this_crate() -> Self {
        let mut sources = Self(BTreeMap::new());
        sources.read_folder(Path::new("src"), &[]);
        sources
    }

    fn read_folder(&mut self, folder: &Path, parent: &[String]) {
        for entry in fs::read_dir(folder).unwrap() {
            let path = entry.unwrap().path();
            let stem = path.file_stem().unwrap().to_str().unwrap();
            let module = [parent, &[stem.into()]].concat();
            if ["lib", "main", "tests", "testing"].contains(&stem) {
                continue;
            }
            if path.is_dir() {
                self.read_folder(&path, &module);
            } else if path.extension().is_some_and(|ending| ending == "rs") {
                let source = fs::read_to_string(&path).unwrap();
                self.0.insert(module, File::parse(&source));
            }
        }
    }

    /// The module that defines what `path` means inside `module`.
    fn resolve(&self, module: &[String], path: &[String]) -> Name {
        let Some((first, rest)) = path.split_first() else {
            return module.to_vec();
        };
        let child = [module, &path[..1]].concat();
        let imported = self.0.get(module).and_then(|file| file.imported.get(first));
        match (first.as_str(), imported) {
            ("crate", _) => self.resolve(&[], rest),
            ("self", _) => self.resolve(module, rest),
            ("super", _) => self.resolve(&module[..module.len() - 1], rest),
            // A variable may have the name of a module, but no path goes on from it.
            _ if self.0.contains_key(&child) && !rest.is_empty() => self.resolve(&child, rest),
            (_, Some(origin)) if origin[0] != *first || self.0.contains_key(&child) => {
                self.resolve(module, &[origin, rest].concat())
            }
            _ => module.to_vec(),
        }
    }

    /// The other files whose items a file names. Importing a trait is using it.
    fn imports(&self, module: &Name) -> BTreeSet<Name> {
        let file = &self.0[module];
        let from_outside = file.imported.values().filter(|path| {
            let names_module = self.0.contains_key(&self.as_module(module, path));
            ["crate", "super"].contains(&path[0].as_str()) && !names_module
        });
        let is_variable = |path: &&Name| {
            let origin = file.imported.get(&path[0]);
            path.len() == 1
                && origin.is_none_or(|origin| self.0.contains_key(&self.as_module(module, origin)))
        };
        let mentioned = file.mentioned.iter().filter(|path| !is_variable(path));
        from_outside
            .chain(mentioned)
            .map(|path| self.resolve(module, path))
            .filter(|origin| origin != module && !origin.is_empty())
            .collect()
    }

    /// The module that `path` would be, if its last word named one.
    fn as_module(&self, module: &[String], path: &[String]) -> Name {
        self.resolve(module, &[path, &["_".into()]].concat())
            .split_last()
            .filter(|(last, _)| Some(*last) == path.last())
            .map(|(last, parents)| [parents, std::slice::from_ref(last)].concat())
            .unwrap_or_default()
    }

    fn upward_imports(&self) -> Vec<String> {
        let layer = |module: &Name| {
            let row = LAYERS.iter().position(|row| row.contains(&&*module[0]));
            row.unwrap_or_else(|| panic!("{} has no layer", module[0]))
        };
        let mut found = Vec::new();
        for module in self.0.keys() {
            for origin in self.imports(module) {
                if origin[0] != module[0] && layer(&origin) <= layer(module) {
                    found.push(format!("{} -> {}", module.join("/"), origin.join("/")));
                }
            }
        }
        found
    }

    /// The shortest circle through each file that is the first of one.
    fn circles(&self) -> Vec<String> {
        let imports: BTreeMap<&Name, BTreeSet<Name>> = self
            .0
            .keys()
            .map(|module| (module, self.imports(module)))
            .collect();
        let circle_from = |start: &Name| {
            let mut trails = std::collections::VecDeque::from([vec![start]]);
            let mut seen = BTreeSet::new();
            while let Some(trail) = trails.pop_front() {
                for next in &imports[trail[trail.len() - 1]] {
                    let longer = [&trail[..], &[next]].concat();
                    if next == start {
                        let files: Vec<_> = longer.iter().map(|module| module.join("/")).collect();
                        return Some(files.join(" -> "));
                    }
                    if next > start && seen.insert(next) {
                        trails.push_back(longer);
                    }
                }
            }
            None
        };
        self.0.keys().filter_map(circle_from).collect()
    }
}

#[test]
fn imports_point_down_the_layers() {
    let upward = Sources::of_this_crate().upward_imports();
    assert!(upward.is_empty(), "{upward:#?}");
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let circles = Sources::of_this_crate().circles();
    assert!(circles.is_empty(), "{circles:#?}");
}

#[test]
fn the_engine_is_pure() {
    let sources = Sources::of_this_crate();
    let engine = sources.0.iter().filter(|(module, _)| module[0] == "engine");
    for (module, file) in engine {
        for origin in sources.imports(module) {
            assert!(
                ENGINE_MODULES.contains(&&*origin[0]),
                "{module:?} imports {origin:?}"
            );
        }
        for word in file
            .mentioned
            .iter()
            .chain(file.imported.values())
            .flatten()
        {
            assert!(
                !IMPURE_WORDS.contains(&word.as_str()),
                "{module:?} names {word}"
            );
        }
    }
}

#[test]
fn a_wrong_import_is_found_however_it_is_written() {
    let files = [
        (
            "state",
            "mod a; mod b; pub use a::A; pub use b::{B as Renamed};",
        ),
        ("state/a", "use super::Renamed; pub struct A(Renamed);"),
        (
            "state/b",
            "fn f() { format!(\"{}\", crate::state::A::new()); }",
        ),
        ("engine", "use crate::{state::{self}}; fn f(_: state::A) {}"),
        (
            "network",
            "// crate::engine::X\nfn f() { let engine = \"crate::engine::X\"; }",
        ),
    ];
    let parse = |(path, source): (&str, &str)| {
        (
            path.split('/').map(String::from).collect(),
            File::parse(source),
        )
    };
    let sources = Sources(files.into_iter().map(parse).collect());

    assert_eq!(sources.upward_imports(), ["engine -> state/a"]);
    assert_eq!(sources.circles(), ["state/a -> state/b -> state/a"]);
}
