//! Builds the plugin's library with Cargo.

mod group;
mod output;
mod profile;
#[cfg(test)]
mod tests;

use std::io::{self, BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Context, bail};

pub use group::Cancel;
pub use profile::Profile;

use crate::project::Project;
use crate::shell::Shell;
use output::Transcript;

/// Projects of the original Wavecraft use this feature to leave out entry points that hang `dlopen`.
const DISCOVERY_FEATURE: &str = "_param-discovery";

/// How to build a project. It can be run any number of times.
#[derive(Clone, Debug)]
pub struct Build {
    project: Project,
    profile: Profile,
    line_tables: bool,
    features: Vec<String>,
    variables: Vec<(&'static str, String)>,
}

/// How a build ended.
#[derive(Clone, Debug)]
pub enum Outcome {
    /// The library is ready.
    Built(Artifact, Diagnostics),
    /// The code or a manifest has an error. There is at least one in the diagnostics.
    Failed(Diagnostics),
    /// [`Cancel::cancel`] stopped it.
    Cancelled,
}

/// A built library.
#[derive(Clone, Debug)]
pub struct Artifact {
    /// Cargo's own output, which the next build rewrites.
    pub path: PathBuf,
    /// Whether it was already up to date.
    pub fresh: bool,
}

/// What the compiler and Cargo reported, as plain text, one entry for each message.
#[derive(Clone, Debug, Default)]
pub struct Diagnostics {
    /// The errors, in order.
    pub errors: Vec<String>,
    /// The warnings, in order.
    pub warnings: Vec<String>,
}

impl Build {
    /// A build that follows the flags that `project` was found with.
    pub fn new(project: &Project) -> Self {
        let profile = if project.args().release { Profile::Release } else { Profile::Edit };
        Self {
            project: project.clone(),
            profile,
            line_tables: false,
            features: Vec::new(),
            variables: Vec::new(),
        }
    }

    /// Uses this profile, whatever `--release` says.
    pub fn profile(mut self, profile: Profile) -> Self {
        self.profile = profile;
        self
    }

    /// Whether the library gets line tables, which cost time and give the place of an allocation.
    pub fn line_tables(mut self, line_tables: bool) -> Self {
        self.line_tables = line_tables;
        self
    }

    /// Also turns on this feature, which may be a dependency's, as in `wavecraft/clap`.
    pub fn feature(mut self, feature: impl Into<String>) -> Self {
        self.features.push(feature.into());
        self
    }

    /// Also sets this environment variable for Cargo.
    pub fn env(mut self, name: &'static str, value: String) -> Self {
        self.variables.push((name, value));
        self
    }

    /// Builds, and returns the library's path. For commands that have nothing to do after a failure.
    pub fn library(&self, shell: &Shell) -> anyhow::Result<PathBuf> {
        match self.run(shell, &Cancel::default())? {
            Outcome::Built(Artifact { path, fresh }, _) => {
                shell.verbose(if fresh { "Fresh" } else { "Built" }, path.display());
                Ok(path)
            }
            _ => bail!("`{}` did not build", self.project.package().name),
        }
    }

    /// Builds, printing what Cargo would, and blocks until Cargo ends. `Err` means that Cargo could not run.
    pub fn run(&self, shell: &Shell, cancel: &Cancel) -> anyhow::Result<Outcome> {
        // One pipe for both streams keeps their order, and leaves none to fill up unread.
        let (reader, writer) = io::pipe()?;
        let mut command = self.command(shell);
        command.stdin(Stdio::null()).stdout(writer.try_clone()?).stderr(writer);
        shell.verbose("Running", format_args!("{command:?}"));
        let Some(mut cargo) = cancel.spawn(command).context("cannot run Cargo; is it on the PATH?")? else {
            return Ok(Outcome::Cancelled);
        };
        let mut transcript = Transcript::new(&self.project, shell);
        for line in BufReader::new(reader).split(b'\n') {
            transcript.read(&String::from_utf8_lossy(&line.context("cannot read Cargo's output")?));
        }
        let status = cargo.wait().context("cannot wait for Cargo")?;
        Ok(if cancel.is_cancelled() { Outcome::Cancelled } else { transcript.finish(status) })
    }

    fn command(&self, shell: &Shell) -> Command {
        let (args, package) = (self.project.args(), self.project.package());
        // Without its version, the id stays right when the author raises that during `dev`.
        let source = package.id.repr.rsplit_once('#').map_or(&*package.id.repr, |(source, _)| source);
        let mut build = escargot::CargoBuild::new()
            .manifest_path(self.project.manifest_path())
            .package(format!("{source}#{}", package.name))
            .arg("--lib")
            .profile(self.profile.name())
            .args(self.profile.config_flags())
            .args(self.profile.without_line_tables(&package.name).filter(|_| !self.line_tables))
            .args(args.selection.resolver_flags())
            .args(args.all_features.then_some("--all-features"))
            .args(args.no_default_features.then_some("--no-default-features"))
            .args((0..shell.verbosity()).map(|_| "--verbose"))
            .env("CARGO_TERM_PROGRESS_WHEN", "never")
            .env(wavecraft_build::SKIP_VARIABLE, "1");
        build = if shell.has_color() && !shell.is_json() {
            build.args(["--color=always", "--message-format=json-diagnostic-rendered-ansi"])
        } else {
            build.arg("--color=never")
        };
        build = self.variables.iter().fold(build, |build, (name, value)| build.env(name, value));
        if let Some(target_dir) = &args.target_dir {
            build = build.target_dir(target_dir);
        }
        if self.profile != Profile::Bundle && package.features.contains_key(DISCOVERY_FEATURE) {
            build = build.features(DISCOVERY_FEATURE);
        }
        args.features.iter().chain(&self.features).fold(build, |build, it| build.features(it)).into_command()
    }
}
