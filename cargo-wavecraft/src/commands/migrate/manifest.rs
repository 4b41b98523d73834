//! One manifest, and what Cargo would make of it.

use std::fs;
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, anyhow};
use toml_edit::Item;

use super::toml::{SyntaxError, TomlText};

/// A `Cargo.toml`, with the edits planned so far.
pub struct Manifest {
    pub path: PathBuf,
    pub toml: TomlText,
    /// Its text on disk.
    pub original: String,
}

/// Which of a package's code may use a dependency.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Normal,
    Dev,
    Build,
}

const TABLES: [(&str, Kind); 5] = [
    ("dependencies", Kind::Normal),
    ("dev-dependencies", Kind::Dev),
    ("dev_dependencies", Kind::Dev),
    ("build-dependencies", Kind::Build),
    ("build_dependencies", Kind::Build),
];

/// One declaration of a dependency, with whatever it inherits from the workspace filled in.
#[derive(Clone)]
pub struct Dependency {
    /// Where it stands in its manifest.
    pub at: Vec<String>,
    /// The name that features and source know it by.
    pub key: String,
    pub package: String,
    pub kind: Kind,
    pub optional: bool,
    pub inherited: bool,
    pub features: Vec<String>,
    pub git: Option<String>,
    pub tag: Option<String>,
    pub folder: Option<PathBuf>,
}

impl Manifest {
    /// Reads a TOML file. An error gives the line and column.
    pub fn read(path: &Path) -> anyhow::Result<Self> {
        let bytes = fs::read(path).with_context(|| format!("cannot read `{}`", path.display()))?;
        let unreadable = |SyntaxError { line, column, message }| {
            anyhow!(
                "cannot read `{}:{line}:{column}`: {message}\n\
                 help: nothing was changed; mend line {line}, column {column}, and run this again",
                path.display()
            )
        };
        let original = decode(bytes).map_err(unreadable)?;
        let toml = TomlText::parse(&original).map_err(unreadable)?;
        Ok(Self { path: path.to_owned(), toml, original })
    }

    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(&self.path)
    }

    /// The package's name; a virtual manifest has none.
    pub fn name(&self) -> Option<&str> {
        self.toml.string(&["package", "name"])
    }

    pub fn is_cdylib(&self) -> bool {
        ["crate-type", "crate_type"]
            .iter()
            .flat_map(|key| self.toml.strings(&["lib", key]))
            .any(|it| it == "cdylib")
    }

    /// Each feature with its list.
    pub fn features(&self) -> Vec<(String, Vec<String>)> {
        let names = self.toml.keys(&["features"]).into_iter();
        names.map(|name| (name.clone(), self.toml.strings(&["features", &name]))).collect()
    }

    /// Takes the entries that `unwanted` picks out of every feature's list.
    pub fn remove_feature_entries(&mut self, unwanted: impl Fn(&str) -> bool) -> anyhow::Result<()> {
        for name in self.toml.keys(&["features"]) {
            self.toml.replace_strings(&["features", &name], |entry| unwanted(entry).then(Vec::new))?;
        }
        Ok(())
    }

    /// The tables of `[[bin]]`, `[[example]]`, `[[test]]` and `[[bench]]`, each as its kind and index.
    pub fn targets(&self) -> Vec<[String; 2]> {
        let of_kind =
            |kind: &str| self.toml.keys(&[kind]).into_iter().map(|index| [kind.to_owned(), index]).collect();
        ["bin", "example", "test", "bench"].into_iter().flat_map::<Vec<_>, _>(of_kind).collect()
    }

    /// The file or folder that the string at `key` names.
    pub fn file(&self, key: &[&str]) -> Option<PathBuf> {
        Some(normalize(&self.folder().join(self.toml.string(key)?)))
    }

    /// Where the build script is or would be; `None` if it is switched off.
    pub fn build_script(&self) -> Option<PathBuf> {
        let enabled = self.toml.get(&["package", "build"]).and_then(Item::as_bool).unwrap_or(true);
        enabled.then(|| self.file(&["package", "build"]).unwrap_or(self.folder().join("build.rs")))
    }

    /// Every dependency, for every target. `root` is the workspace's manifest.
    pub fn dependencies(&self, root: &Self) -> Vec<Dependency> {
        let targets = self.toml.keys(&["target"]).into_iter().map(|target| vec!["target".to_owned(), target]);
        let mut found = Vec::new();
        for scope in [Vec::new()].into_iter().chain(targets) {
            for (table, kind) in TABLES {
                let table = [&scope[..], &[table.to_owned()]].concat();
                found.extend(
                    self.toml.keys(&table).into_iter().map(|key| self.dependency(root, &table, key, kind)),
                );
            }
        }
        found
    }

    fn dependency(&self, root: &Self, table: &[String], key: String, kind: Kind) -> Dependency {
        let own: Vec<&str> = table.iter().chain([&key]).map(String::as_str).collect();
        let flag = |name| self.toml.get(&field(&own, name)).and_then(Item::as_bool) == Some(true);
        let shared = ["workspace", "dependencies", &key];
        let inherited = flag("workspace");
        let (source, at) = if inherited { (root, &shared[..]) } else { (self, &own[..]) };
        let string = |name| source.toml.string(&field(at, name)).map(str::to_owned);
        Dependency {
            at: own.iter().map(|&key| key.to_owned()).collect(),
            package: string("package").unwrap_or(key.clone()),
            kind,
            optional: flag("optional"),
            inherited,
            features: [
                self.toml.strings(&field(&own, "features")),
                source.toml.strings(&field(at, "features")),
            ]
            .concat(),
            git: string("git"),
            tag: string("tag"),
            folder: source.file(&field(at, "path")),
            key,
        }
    }
}

/// The path of the key `name` in the table at `table`.
pub fn field<'a>(table: &'a [impl AsRef<str>], name: &'a str) -> Vec<&'a str> {
    table.iter().map(AsRef::as_ref).chain([name]).collect()
}

/// The feature or dependency that an entry of a feature's list names: `x` in `x`, `dep:x`, `x/y` and `x?/y`.
pub fn subject(entry: &str) -> &str {
    let entry = entry.strip_prefix("dep:").unwrap_or(entry);
    entry.split(['?', '/']).next().unwrap_or(entry)
}

/// Resolves `.` and `..` in an absolute path without following links, as Cargo does.
pub fn normalize(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir => drop(normal.pop()),
            other => normal.push(other),
        }
    }
    normal
}

fn decode(bytes: Vec<u8>) -> Result<String, SyntaxError> {
    if bytes.iter().take(4).any(|&byte| byte == 0) {
        return Err(SyntaxError::after(
            "",
            "it looks like UTF-16, and Cargo reads only UTF-8; save it as UTF-8",
        ));
    }
    String::from_utf8(bytes).map_err(|error| {
        let valid = String::from_utf8_lossy(&error.as_bytes()[..error.utf8_error().valid_up_to()]);
        SyntaxError::after(&valid, "this is not UTF-8, and Cargo reads nothing else; save the file as UTF-8")
    })
}
