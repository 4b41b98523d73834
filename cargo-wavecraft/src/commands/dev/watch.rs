//! Notices saves.
//!
//! Only what a build reads counts: Rust files, manifests, and whatever the last build lists as its input. So a log
//! or a recording in the project's folder starts nothing.

use std::collections::{HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use anyhow::Context;
use notify::event::ModifyKind;
use notify::{Config, EventKind, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher};
use wavecraft_devhost::session::Stamp;

use super::reload::Message;
use crate::project::Project;
use crate::shell::Shell;

const MANIFESTS: [&str; 2] = ["Cargo.toml", "config.toml"];
const CARGO_LOCK: &str = "Cargo.lock";
const LIBRARY_POLL: Duration = Duration::from_millis(50);

/// Reports a save whenever the file at `path` has changed and then stood still. The loader checks that it is whole.
pub fn library(path: PathBuf, messages: Sender<Message>) {
    let mut reported = Stamp::of(&path).ok();
    std::thread::spawn(move || {
        let mut last = (reported, Instant::now());
        loop {
            std::thread::sleep(LIBRARY_POLL);
            let stamp = Stamp::of(&path).ok();
            if stamp != last.0 {
                last = (stamp, Instant::now());
            } else if stamp.is_some() && stamp != reported {
                reported = stamp;
                _ = messages.send(Message::Saved { at: last.1, manifest: false, is_news: true });
            }
        }
    });
}

/// Watches folders, since editors save by renaming; and each one singly, to stay out of `target` and `node_modules`.
pub struct SourceWatcher {
    watcher: RecommendedWatcher,
    messages: Sender<Message>,
    shell: Shell,
    roots: Vec<PathBuf>,
    /// Folders that are watched without what lies below them.
    singles: Vec<PathBuf>,
    outputs: [PathBuf; 2],
    watched: HashSet<PathBuf>,
    /// What the last good build read, `include_bytes!` and build scripts' inputs too.
    inputs: HashSet<PathBuf>,
    /// What the last build printed, if it failed.
    failure: Option<String>,
    contents: HashMap<PathBuf, u64>,
}

impl SourceWatcher {
    pub fn new(project: &Project, messages: Sender<Message>, shell: &Shell) -> anyhow::Result<Self> {
        let events = messages.clone();
        let forward = move |event: notify::Result<_>| {
            event.into_iter().for_each(|event| _ = events.send(Message::Touched(event)))
        };
        // By default opening a file is an event too, and so each build would start the next.
        let config = Config::default().with_event_kinds(EventKindMask::CORE);
        let mut watcher = Self {
            watcher: RecommendedWatcher::new(forward, config).context("cannot watch for saves")?,
            messages,
            shell: shell.clone(),
            roots: Vec::new(),
            singles: Vec::new(),
            outputs: Default::default(),
            watched: HashSet::new(),
            inputs: HashSet::new(),
            failure: None,
            contents: HashMap::new(),
        };
        watcher.follow(project);
        Ok(watcher)
    }

    /// Watches the plugin and the path dependencies that it has now.
    pub fn follow(&mut self, project: &Project) {
        self.roots = project.source_dirs();
        self.singles = vec![project.workspace_root().to_owned(), project.workspace_root().join(".cargo")];
        self.outputs = [project.target_dir(), project.build_dir()].map(Path::to_owned);
        self.watch_folders();
    }

    /// Learns from a build that failed with these diagnostics.
    pub fn failed(&mut self, diagnostics: String) {
        self.failure = Some(diagnostics);
    }

    /// Learns from a build that made this library.
    pub fn built(&mut self, library: &Path) {
        self.failure = None;
        let Ok(dep_info) = std::fs::read_to_string(library.with_extension("d")) else { return };
        let is_source = |path: &PathBuf| !self.outputs.iter().any(|output| path.starts_with(output));
        let inputs = listed_inputs(&dep_info).filter(is_source).collect();
        if inputs != self.inputs {
            self.inputs = inputs;
            self.watch_folders();
        }
    }

    /// Sends a save if `event` is one.
    pub fn consider(&mut self, event: &notify::Event) {
        let at = Instant::now();
        // With events lost, anything may have changed.
        let (mut is_save, mut manifest) = (event.need_rescan(), event.need_rescan());
        let mut is_news = is_save;
        let moves_or_makes = matches!(
            event.kind,
            EventKind::Create(_) | EventKind::Remove(_) | EventKind::Modify(ModifyKind::Name(_))
        );
        for path in event
            .paths
            .iter()
            .filter(|path| !self.outputs.iter().any(|output| path.starts_with(output)))
            .collect::<Vec<_>>()
        {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            // The system drops the watch of a folder that goes, even if another has its name by now.
            let is_replaced = moves_or_makes && self.watched.contains(path);
            if is_replaced || (path.is_dir() && !self.watched.contains(path)) {
                for stale in self.watched.extract_if(|folder| folder.starts_with(path)) {
                    _ = self.watcher.unwatch(&stale);
                }
                // Files can arrive in a new folder before it is watched, or leave with an old one unseen.
                let held_source = self.inputs.iter().any(|input| input.starts_with(path));
                let changed = self.watch_folders().iter().any(|folder| holds_source(folder)) || held_source;
                (is_save, is_news) = (is_save || changed, is_news || changed);
            } else if is_source(&name) || self.is_input(path, &name) {
                is_save = true;
                manifest |= MANIFESTS.contains(&&*name);
                is_news |= self.has_new_contents(path) && name != CARGO_LOCK;
            } else if !is_editors(&name) && path.is_file() && self.may_be_the_fix(event, &name) {
                is_save = true;
            }
        }
        if is_save {
            _ = self.messages.send(Message::Saved { at, manifest, is_news });
        }
    }

    /// A build script can name a whole folder as its input.
    fn is_input(&self, path: &Path, name: &str) -> bool {
        self.inputs.contains(path)
            || (!is_editors(name) && path.ancestors().any(|folder| self.inputs.contains(folder)))
    }

    /// A failed build lists no inputs. A file that it names may be one, and so may any that is new.
    fn may_be_the_fix(&self, event: &notify::Event, name: &str) -> bool {
        self.failure.as_ref().is_some_and(|failure| event.kind.is_create() || failure.contains(name))
    }

    /// One save is several events, and a build script may write the same file again in every build.
    fn has_new_contents(&mut self, path: &Path) -> bool {
        let mut hasher = DefaultHasher::new();
        std::fs::read(path).ok().hash(&mut hasher);
        self.contents.insert(path.to_owned(), hasher.finish()) != Some(hasher.finish())
    }

    /// Brings the watches up to date, and gives the folders that are new.
    fn watch_folders(&mut self) -> Vec<PathBuf> {
        let roots = self.roots.iter().chain(self.inputs.iter().filter(|input| input.is_dir()));
        let below = roots.flat_map(|root| folders_below(root, self.outputs.clone()));
        let of_inputs = self.inputs.iter().filter_map(|input| input.parent()).map(Path::to_owned);
        let wanted: HashSet<_> =
            below.chain(of_inputs).chain(self.singles.clone()).filter(|folder| folder.is_dir()).collect();
        for gone in self.watched.difference(&wanted) {
            _ = self.watcher.unwatch(gone);
        }
        let new: Vec<_> = wanted.difference(&self.watched).cloned().collect();
        let failures =
            new.iter().filter_map(|folder| self.watcher.watch(folder, RecursiveMode::NonRecursive).err());
        if let Some(error) =
            failures.filter(|error| !matches!(error.kind, notify::ErrorKind::PathNotFound)).last()
        {
            self.shell.warn(format_args!(
                "some saves will go unnoticed: {error}; on Linux, raise fs.inotify.max_user_watches"
            ));
        }
        self.watched = wanted;
        new
    }
}

fn folders_below(root: &Path, outputs: [PathBuf; 2]) -> impl Iterator<Item = PathBuf> + use<> {
    let is_source_folder = move |entry: &ignore::DirEntry| {
        entry.file_type().is_some_and(|kind| kind.is_dir())
            && entry.file_name() != "node_modules"
            && !outputs.iter().any(|output| output == entry.path())
            && !entry.path().join("CACHEDIR.TAG").exists()
    };
    ignore::WalkBuilder::new(root)
        .filter_entry(is_source_folder)
        .build()
        .flatten()
        .map(ignore::DirEntry::into_path)
}

fn holds_source(folder: &Path) -> bool {
    folder
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .any(|entry| is_source(&entry.file_name().to_string_lossy()))
}

fn is_source(name: &str) -> bool {
    let is_named =
        MANIFESTS.contains(&name) || [CARGO_LOCK, wavecraft_build::lock::FILE_NAME].contains(&name);
    is_named || (name.ends_with(".rs") && !is_editors(name))
}

/// Swap files, locks and backups.
fn is_editors(name: &str) -> bool {
    name.starts_with(['.', '#']) || name.ends_with('~')
}

/// Reads Cargo's `library: input input …`, where a space in a path has a backslash before it.
fn listed_inputs(dep_info: &str) -> impl Iterator<Item = PathBuf> {
    let list = dep_info.lines().next().and_then(|line| line.split_once(": ")).map_or("", |(_, list)| list);
    let paths: Vec<_> =
        list.replace("\\ ", "\0").split(' ').map(|path| PathBuf::from(path.replace('\0', " "))).collect();
    paths.into_iter().filter(|path| path.is_absolute()).map(without_parent_steps)
}

/// `src/../ir.wav` as events name it.
fn without_parent_steps(path: PathBuf) -> PathBuf {
    path.components().fold(PathBuf::new(), |mut plain, step| {
        if step == std::path::Component::ParentDir {
            plain.pop();
        } else {
            plain.push(step);
        }
        plain
    })
}
