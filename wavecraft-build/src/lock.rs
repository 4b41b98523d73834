//! The format of `wavecraft.lock`.

use std::fmt::{self, Write};
use std::io;
use std::path::Path;
use std::str::FromStr;

use toml::de::{DeTable, DeValue};
use wavecraft_protocol::{DEV_PROCESSOR_VTABLE_VERSION, order_checksum};

/// The lock's name. It stands beside the plugin's `Cargo.toml`.
pub const FILE_NAME: &str = "wavecraft.lock";

const FORMAT_VERSION: u32 = 1;

/// What a lock records. `Display` writes the file's text, and `FromStr` reads and verifies it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lock {
    /// The version of the vtable that the plugin exports.
    pub vtable_version: u32,
    /// The parameter ids, in the order that values are applied.
    pub parameters: Vec<String>,
}

/// Why a lock cannot be used. Its text names the remedy.
#[derive(Debug)]
#[non_exhaustive]
pub enum LockError {
    /// The system refused to read it.
    Unreadable(io::Error),
    /// It has this format version, from a later release, and must not be overwritten.
    Newer(u32),
    /// It is not a valid lock, for this reason. Writing it anew mends it.
    Damaged(String),
}

impl Lock {
    /// The lock of a plugin with these ids and the current vtable.
    pub fn new(ids: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let parameters = ids.into_iter().map(Into::into).collect();
        Self { vtable_version: DEV_PROCESSOR_VTABLE_VERSION, parameters }
    }

    /// Reads the lock at `path`, or gives `None` if there is no such file.
    pub fn read(path: &Path) -> Result<Option<Self>, LockError> {
        match crate::text::read(path) {
            Ok(text) => text.parse().map(Some),
            Err(error) => match error.kind() {
                io::ErrorKind::NotFound => Ok(None),
                io::ErrorKind::InvalidData => Err(LockError::Damaged(error.to_string())),
                _ => Err(LockError::Unreadable(error)),
            },
        }
    }

    fn checksum(&self) -> String {
        format!("{:016x}", order_checksum(&self.parameters))
    }
}

impl FromStr for Lock {
    type Err = LockError;

    fn from_str(text: &str) -> Result<Self, LockError> {
        let table = parse_toml(text).map_err(LockError::Damaged)?;
        match field(&table, "version", "a whole number", whole_number)? {
            FORMAT_VERSION => {}
            0 => return Err(LockError::Damaged("there is no format version 0".into())),
            newer => return Err(LockError::Newer(newer)),
        }
        let lock = Self {
            vtable_version: field(&table, "vtable-version", "a whole number", whole_number)?,
            parameters: field(&table, "parameters", "a list of strings", |value| {
                value.as_array()?.iter().map(|id| string(id.get_ref())).collect()
            })?,
        };
        if field(&table, "checksum", "a string", string)? != lock.checksum() {
            return Err(LockError::Damaged(
                "its checksum does not fit its list of parameters, as happens after an edit or a merge"
                    .into(),
            ));
        }
        Ok(lock)
    }
}

fn parse_toml(text: &str) -> Result<DeTable<'_>, String> {
    let is_marker = |line: &str| ["<<<<<<<", "=======", ">>>>>>>"].iter().any(|mark| line.starts_with(mark));
    if let Some(index) = text.lines().position(is_marker) {
        return Err(format!("line {} has a merge conflict marker", index + 1));
    }
    DeTable::parse(text).map(toml::Spanned::into_inner).map_err(|error| {
        let offset = error.span().map_or(0, |span| span.start);
        let line = 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        format!("line {line} is not valid TOML ({})", error.message())
    })
}

fn field<T>(
    table: &DeTable,
    key: &str,
    expected: &str,
    convert: impl Fn(&DeValue) -> Option<T>,
) -> Result<T, LockError> {
    let value = table.get(key).ok_or_else(|| LockError::Damaged(format!("it has no `{key}`")))?;
    convert(value.get_ref()).ok_or_else(|| LockError::Damaged(format!("`{key}` is not {expected}")))
}

fn whole_number(value: &DeValue) -> Option<u32> {
    value.as_integer().and_then(|number| u32::from_str_radix(number.as_str(), number.radix()).ok())
}

fn string(value: &DeValue) -> Option<String> {
    value.as_str().map(str::to_owned)
}

impl fmt::Display for Lock {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "# This plugin's parameter order, which `cargo build` checks. Commit this file.")?;
        writeln!(f, "# To accept a change, run `cargo wavecraft lock`.")?;
        writeln!(f, "version = {FORMAT_VERSION}")?;
        writeln!(f, "vtable-version = {}", self.vtable_version)?;
        writeln!(f, "checksum = \"{}\"", self.checksum())?;
        writeln!(f, "parameters = [")?;
        for id in &self.parameters {
            f.write_str("    \"")?;
            for character in id.chars() {
                match character {
                    '"' | '\\' => write!(f, "\\{character}")?,
                    _ if character.is_control() => write!(f, "\\u{:04X}", u32::from(character))?,
                    _ => f.write_char(character)?,
                }
            }
            f.write_str("\",\n")?;
        }
        writeln!(f, "]")
    }
}

impl fmt::Display for LockError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Unreadable(error) => error.fmt(f),
            Self::Newer(version) => write!(
                f,
                "{FILE_NAME} has format version {version}, and this release reads only version \
                 {FORMAT_VERSION}; upgrade cargo-wavecraft and the project's SDK"
            ),
            Self::Damaged(reason) => {
                write!(f, "{FILE_NAME} is damaged: {reason}; run `cargo wavecraft lock` to write it anew")
            }
        }
    }
}

impl std::error::Error for LockError {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_format_stays_readable() {
        let text = "version = 1\nvtable-version = 2\nchecksum = \"34531ca7168b8f38\"\nparameters = [\n    \"foobar\",\n]\n";
        assert_eq!(text.parse::<Lock>().unwrap().parameters, ["foobar"]);
        assert!(Lock::new(["foobar"]).to_string().ends_with(text));
    }

    #[test]
    fn any_id_survives_a_round_trip() {
        for ids in [&[][..], &["a,b", "\"quoted\" \\", "two\nlines\u{7f}", "größe", "", "======="]] {
            let lock = Lock::new(ids.iter().copied());
            assert_eq!(lock.to_string().parse::<Lock>().unwrap(), lock);
        }
    }

    #[test]
    fn each_kind_of_damage_is_named() {
        let good = Lock::new(["a", "b"]).to_string();
        for (from, to, reason) in [
            ("\"a\"", "\"c\"", "checksum does not fit"),
            ("\"a\"", "1", "`parameters` is not a list of strings"),
            ("\"b\",", "\"b", "line 8 is not valid TOML"),
            ("checksum", "<<<<<<< HEAD\nchecksum", "line 5 has a merge conflict marker"),
            ("vtable-version = 2", "vtable-version = -2", "`vtable-version` is not a whole number"),
            ("\nversion = 1", "", "it has no `version`"),
        ] {
            let message = good.replace(from, to).parse::<Lock>().unwrap_err().to_string();
            assert!(message.contains(reason) && message.contains("cargo wavecraft lock"), "{message}");
        }
    }

    #[test]
    fn a_newer_format_is_recognised_whatever_else_it_holds() {
        assert!(matches!("version = 2\n[order]\n".parse::<Lock>(), Err(LockError::Newer(2))));
    }
}
