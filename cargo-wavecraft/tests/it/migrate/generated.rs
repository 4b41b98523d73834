//! A seeded property test. Each manifest is generated as lines that are marked with what must become of them.

use fastrand::Rng;

use super::*;

const PACKAGES: [&str; 6] =
    ["wavecraft-dsp", "wavecraft-dev-server", "cpal", "anyhow", "env_logger", "tokio"];

#[derive(Clone)]
enum Line {
    Stays(String),
    Goes(String),
    Becomes(String, String),
}

use Line::{Becomes, Goes, Stays};

/// A table whose header goes if the migration empties it.
fn table(header: &str, body: Vec<Line>) -> Vec<Line> {
    let is_key = |line: &str| !line.trim().is_empty() && !line.trim().starts_with('#');
    let had_keys = body.iter().any(|line| matches!(line, Goes(it) | Becomes(it, _) if is_key(it)));
    let keeps_keys = body.iter().any(|line| matches!(line, Stays(it) | Becomes(_, it) if is_key(it)));
    let header = if had_keys && !keeps_keys { Goes(header.into()) } else { Stays(header.into()) };
    [vec![header], body].concat()
}

struct Generator(Rng);

impl Generator {
    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.0.usize(..choices.len())]
    }

    /// One line of TOML, with some spacing and perhaps a comment.
    fn line(&mut self, text: &str, stays: bool) -> Line {
        let indent = self.pick(&["", "", "  ", "\t"]);
        let line = format!("{indent}{}", text.replacen(" = ", self.pick(&[" = ", "=", "   =\t"]), 1));
        match (self.0.u8(..6), stays) {
            (0, true) => Stays(format!("{line}  # mine, é ] }} \"")),
            (0, false) => Becomes(format!("{line}  # mine"), format!("{indent}# mine")),
            (1, true) => Becomes(format!("{line} # as in dev-audio"), line),
            (1, false) => Goes(format!("{line} # for dev-audio")),
            (_, true) => Stays(line + self.pick(&["", " "])),
            (_, false) => Goes(line + self.pick(&["", " "])),
        }
    }

    /// Shuffles `entries`, and strews comments and blank lines between them.
    fn mix(&mut self, mut entries: Vec<Vec<Line>>) -> Vec<Line> {
        for _ in 0..self.0.usize(..4) {
            entries.push(vec![match self.0.u8(..4) {
                0 => Stays("# tokio = { version = \"1\", optional = true }".into()),
                1 => Goes("#dev-audio needs this".into()),
                _ => Stays(String::new()),
            }]);
        }
        self.0.shuffle(&mut entries);
        entries.concat()
    }

    /// A feature whose list has each entry with whether it stays.
    fn feature(&mut self, name: &str, mut entries: Vec<(String, bool)>, stays: bool) -> Vec<Line> {
        self.0.shuffle(&mut entries);
        if self.0.bool() {
            let items = entries.iter().map(|(entry, kept)| self.line(&format!("'{entry}',"), stays && *kept));
            let items: Vec<_> = items.collect();
            return [vec![self.line(&format!("{name} = ["), stays)], items, vec![self.line("]", stays)]]
                .concat();
        }
        let comma = self.pick(&[", ", ",", " , "]);
        let list = |all: bool| {
            let entries =
                entries.iter().filter(|(_, kept)| all || *kept).map(|(entry, _)| format!("\"{entry}\""));
            format!("{name} = [{}]", entries.collect::<Vec<_>>().join(comma))
        };
        vec![if stays { Becomes(list(true), list(false)) } else { Goes(list(true)) }]
    }

    /// Writes a package into `project`, and returns its manifest's lines.
    fn package(&mut self, project: &Project, name: &str) -> Vec<Line> {
        let headers =
            ["dependencies", "target.'cfg(unix)'.dependencies", "target.\"cfg(windows)\".dependencies"];
        let mut groups = [vec![vec![self.line("wavecraft = \"0.9\"", true)]], vec![], vec![]];
        let (mut tables, mut features, mut old_feature, mut source) = (vec![], vec![], vec![], String::new());

        for package in PACKAGES.into_iter().chain(["log", "tokio-util"]) {
            let key = if self.0.u8(..4) == 0 { format!("my-{package}") } else { package.to_owned() };
            let mention = self.pick(&["dep:X", "X/std", "X?/std"]).replace('X', &key);
            let reason = self.0.u8(..9);
            match reason {
                0 => source += &format!("use {}::Thing;\n", key.replace('-', "_")),
                1 => features.push(self.feature(&format!("with-{key}"), vec![(mention.clone(), true)], true)),
                _ => source += &format!("// use {key}::Thing;\n"),
            }
            let (optional, stays) = (reason != 2, reason <= 2 || !PACKAGES.contains(&package));
            if optional && reason != 0 && PACKAGES.contains(&package) {
                old_feature.push((mention, false));
            }
            let mut fields = [
                format!("package = \"{package}\""),
                "version = '1'".into(),
                format!("optional = {optional}"),
            ];
            self.0.shuffle(&mut fields);
            let group = self.0.usize(..groups.len());
            let key = self.pick(&["X", "X", "\"X\"", "'X'"]).replace('X', &key);
            match self.0.u8(..3) {
                0 => groups[group]
                    .push(vec![self.line(&format!("{key} = {{ {} }}", fields.join(", ")), stays)]),
                1 => groups[group]
                    .extend(fields.map(|field| vec![self.line(&format!("{key}.{field}"), stays)])),
                _ => {
                    let body = fields.map(|field| vec![self.line(&field, stays)]).to_vec();
                    tables.push(table(&format!("[{}.{key}]", headers[group]), self.mix(body)));
                }
            }
        }
        for (header, group) in headers.into_iter().zip(groups).filter(|(_, group)| !group.is_empty()) {
            let mut lines = table(&format!("[{header}]"), self.mix(group));
            // A table is not empty while one of its sub-tables stays.
            if tables.iter().any(
                |table: &Vec<Line>| matches!(&table[0], Stays(it) if it.starts_with(&format!("[{header}."))),
            ) {
                lines[0] = Stays(format!("[{header}]"));
            }
            tables.push(lines);
        }
        features.push(self.feature("audio-dev", old_feature, false));
        if self.0.bool() {
            features.push(self.feature("simd", vec![], true));
            let entries = ["simd", "audio-dev", "wavecraft/x"].map(|it| (it.to_owned(), it != "audio-dev"));
            features.push(self.feature("default", entries.to_vec(), true));
        }
        tables.push(table("[features]", self.mix(features)));
        for (binary, stays) in [("dev-audio", false), ("export", true), ("import", true)] {
            if self.0.bool() {
                let body = vec![self.line(&format!("name = \"{binary}\""), stays)];
                tables.push(table("[[bin]]", body));
                project.write(
                    &format!("{name}/src/bin/{binary}.rs"),
                    if stays { "" } else { "use {cpal, tokio};" },
                );
            }
        }
        let notes =
            ["[package]", &format!("name = \"{name}\""), "description = '''", "[[bin]] # dev-audio", "'''"];
        tables.push(notes.map(|line| Stays(line.into())).to_vec());
        project.write(&format!("{name}/src/lib.rs"), source);
        self.mix(tables)
    }
}

#[test]
fn generated_manifests_lose_their_leftovers_and_nothing_else() {
    for seed in 0..10 {
        let mut generator = Generator(Rng::with_seed(seed));
        let project = Project::empty();
        project.write(ROOT, "[workspace]\nmembers = [\"plugin-*\"]\n");
        let mut expectations = Vec::new();
        for name in (0..12).map(|index| format!("plugin-{index}")) {
            let (mut before, mut after) = (Vec::new(), Vec::new());
            for line in generator.package(&project, &name) {
                match line {
                    Stays(line) => (before.push(line.clone()), after.push(line)),
                    Goes(line) => (before.push(line), ()),
                    Becomes(old, new) => (before.push(old), after.push(new)),
                };
            }
            let (bom, newline) = (generator.pick(&["", "\u{feff}"]), generator.pick(&["\n", "\r\n"]));
            let end = generator.pick(&["", newline]);
            let original = format!("{bom}{}{end}", before.join(newline).trim_end_matches(newline));
            project.write(&format!("{name}/Cargo.toml"), &original);
            expectations.push((name, original, after, bom, newline));
        }
        project.cargo(&["metadata", "--no-deps"]).run().success();

        project.wavecraft(&["migrate"]).run().success();
        let migrated = tree(project.root());
        project.wavecraft(&["migrate"]).run().success().says("nothing to migrate");
        assert_eq!(tree(project.root()), migrated);

        project.cargo(&["metadata", "--no-deps"]).run().success().never_says("\"name\":\"dev-audio\"");
        for (name, original, expected, bom, newline) in expectations {
            let result = project.read(&format!("{name}/Cargo.toml"));
            let context = format!("seed {seed}, {name}:\n{original}\n--- became\n{result}");
            let lines = result.strip_prefix(bom).expect(&context).split(newline);
            let lines: Vec<_> = lines.filter(|line| !line.is_empty()).collect();
            let expected: Vec<_> = expected.iter().filter(|line| !line.is_empty()).collect();
            assert_eq!(lines, expected, "{context}");
            assert_eq!(result.ends_with('\n'), original.ends_with('\n'), "{context}");
        }
    }
}
