//! The names of a new plugin, from its folder's.

use anyhow::ensure;
use wavecraft_sdk_templates::sdk;

/// The longest package name. Cargo's registries have this limit, and file names built from it stay legal.
const MAX_LENGTH: usize = 64;

/// Rust's keywords, its built-in crates, Cargo's own folders, Windows' devices, and the SDK's library.
const RESERVED: &str = "\
    abstract as async await become box break const continue crate do dyn else enum extern false final fn for gen \
    if impl in let loop macro match mod move mut override priv pub ref return self static struct super trait \
    true try type typeof unsafe unsized use virtual where while yield \
    alloc core proc-macro std test build deps examples incremental \
    aux con nul prn com1 com2 com3 com4 com5 com6 com7 com8 com9 lpt1 lpt2 lpt3 lpt4 lpt5 lpt6 lpt7 lpt8 lpt9 \
    wavecraft";

/// What a plugin is called.
#[derive(Debug, PartialEq, Eq)]
pub struct Names {
    /// For Cargo, as in `tape-echo`.
    pub package: String,
    /// For people, as in `Tape Echo`.
    pub display: String,
}

impl Names {
    /// Makes a valid package name from any folder name, unless `--name` gave one.
    pub fn new(folder: &str, requested: Option<&str>) -> anyhow::Result<Self> {
        let given = requested.unwrap_or(folder);
        let package = package_name(given);
        ensure!(
            !package.is_empty(),
            "cannot make a package name from `{given}`\nhelp: give one with `--name`"
        );
        ensure!(
            package.len() <= MAX_LENGTH,
            "`{package}` is longer than the limit of {MAX_LENGTH} characters\nhelp: give a shorter one with `--name`"
        );
        ensure!(
            requested.is_none_or(|name| name == package),
            "`{given}` cannot be a plugin's package name\nhelp: use `--name {package}`"
        );
        Ok(Self { package, display: display_name(given) })
    }

    /// A new id, which no other plugin has.
    pub fn random_id(&self, vendor: &str) -> String {
        let labels = ["com", &slug(vendor), &self.package, &format!("{:08x}", fastrand::u32(..))].join(".");
        labels.replace("..", ".").replace('_', "-")
    }
}

fn package_name(given: &str) -> String {
    let name = slug(given);
    let plain = name.replace('_', "-");
    let mut taken = RESERVED.split_whitespace().chain(sdk::CRATES.map(|it| it.package));
    if name.starts_with(|first: char| first.is_ascii_digit()) {
        format!("plugin-{name}")
    } else if taken.any(|taken| taken == plain) {
        format!("{name}-plugin")
    } else {
        name
    }
}

/// Lower-case ASCII words, joined by `-` or by the `_` that stood between them.
fn slug(text: &str) -> String {
    let ascii = deunicode::deunicode_with_tofu(text, " ").to_ascii_lowercase();
    let pieces = ascii.split_inclusive(|character: char| !character.is_ascii_alphanumeric());
    let words = pieces.filter(|piece| piece.starts_with(char::is_alphanumeric)).flat_map(str::chars);
    let joined: String = words.map(|it| if it.is_alphanumeric() || it == '_' { it } else { '-' }).collect();
    joined.trim_end_matches(['-', '_']).to_owned()
}

fn display_name(given: &str) -> String {
    let capitalised = |word: &str| {
        let mut rest = word.chars();
        rest.next().into_iter().flat_map(char::to_uppercase).chain(rest).collect::<String>()
    };
    let words = given.split(|it: char| it == '-' || it == '_' || it.is_whitespace());
    words.filter(|word| !word.is_empty()).map(capitalised).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_folder_name_gives_a_valid_package() {
        for (folder, package, display) in [
            ("tape-echo", "tape-echo", "Tape Echo"),
            ("tape_echo", "tape_echo", "Tape Echo"),
            ("Écho  à bande!", "echo-a-bande", "Écho À Bande!"),
            ("e\u{301}cho", "echo", "E\u{301}cho"),
            ("MyEQ v1.2", "myeq-v1-2", "MyEQ V1.2"),
            ("808", "plugin-808", "808"),
            ("loop", "loop-plugin", "Loop"),
            ("__a__b__", "a_b", "A B"),
            ("wavecraft_sdk", "wavecraft_sdk-plugin", "Wavecraft Sdk"),
            ("эхо", "ekho", "Эхо"),
        ] {
            let expected = Names { package: package.into(), display: display.into() };
            assert_eq!(Names::new(folder, None).unwrap(), expected);
        }
    }

    #[test]
    fn a_requested_name_is_never_changed() {
        let error = |folder: &str, name| Names::new(folder, name).unwrap_err().to_string();
        assert_eq!(Names::new("x", Some("fuzz")).unwrap().package, "fuzz");
        assert!(error("x", Some("Big Fuzz")).ends_with("use `--name big-fuzz`"));
        assert!(error("!!!", None).ends_with("give one with `--name`"));
        assert!(error(&"a".repeat(65), None).contains("limit of 64"));
    }
}
