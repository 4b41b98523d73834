//! Decides which leftovers of the old audio binary can go, and cuts them.

use super::binary;
use super::manifest::{Dependency, Kind, Manifest, subject};
use super::original::{self, BINARY, FEATURE, PACKAGES};
use super::plan::Plan;
use super::source::Sources;
use super::workspace::Workspace;

/// A comment line that ends with one of these is half a sentence, and goes or stays with the next.
const DANGLING: &[&str] = &[
    "a", "an", "and", "by", "for", "from", "in", "of", "only", "or", "that", "the", "to", "when", "which",
    "with",
];

/// Whether the package bears a mark that only the original's projects have.
pub fn is_marked(workspace: &Workspace, member: usize) -> bool {
    let manifest = &workspace.manifests[member];
    binary::is_present(manifest)
        || manifest.toml.get(&["features", FEATURE]).is_some()
        || workspace.dependencies(member).iter().any(|it| it.optional && it.package == original::DEV_SERVER)
}

/// Plans the cleaning of one package.
pub fn strip(workspace: &mut Workspace, member: usize, plan: &mut Plan) -> anyhow::Result<()> {
    let mut sources = Sources::read(&workspace.manifests[member])?;
    let binary_is_gone = binary::remove(&mut workspace.manifests[member], &mut sources, plan)?;

    let survey = Survey { workspace, member, sources: &sources };
    let Verdict { feature_stays, handed_down, unused } = survey.judge(plan);
    for dependency in &unused {
        workspace.remove_dependency(member, dependency)?;
    }
    let manifest = &mut workspace.manifests[member];
    if feature_stays {
        let is_gone = |entry: &str| unused.iter().any(|dependency| dependency.key == subject(entry));
        manifest.toml.replace_strings(&["features", FEATURE], |entry| is_gone(entry).then(Vec::new))?;
    } else {
        remove_feature(manifest, &handed_down)?;
        plan.retired.insert(FEATURE.to_owned());
    }
    if binary_is_gone {
        plan.retired.insert(BINARY.to_owned());
        for index in [member, 0] {
            workspace.manifests[index].toml.remove_comments(runs_on, |comment| {
                original::speaks_of(comment, BINARY)
                    || !feature_stays && original::speaks_of(comment, FEATURE)
            })?;
        }
    }
    Ok(())
}

/// Removes the feature. Those that turned it on now turn on `handed_down` themselves.
fn remove_feature(manifest: &mut Manifest, handed_down: &[String]) -> anyhow::Result<()> {
    for (name, list) in manifest.features() {
        let mut heirs: Vec<_> =
            handed_down.iter().filter(|it| **it != name && !list.contains(it)).cloned().collect();
        manifest.toml.replace_strings(&["features", &name], |entry| {
            (entry == FEATURE).then(|| std::mem::take(&mut heirs))
        })?;
    }
    if manifest.toml.get(&["features", FEATURE]).is_some() {
        manifest.toml.remove_and_prune(&["features", FEATURE])?;
    }
    Ok(())
}

fn runs_on(comment: &str) -> bool {
    let last_word = comment.split_whitespace().next_back().unwrap_or_default();
    last_word.ends_with(',') || DANGLING.contains(&last_word)
}

struct Verdict {
    feature_stays: bool,
    /// The entries of the old feature that the remaining code may rely on.
    handed_down: Vec<String>,
    unused: Vec<Dependency>,
}

/// A package whose binary is dealt with.
struct Survey<'a> {
    workspace: &'a Workspace,
    member: usize,
    sources: &'a Sources,
}

impl Survey<'_> {
    fn manifest(&self) -> &Manifest {
        &self.workspace.manifests[self.member]
    }

    fn judge(&self, plan: &mut Plan) -> Verdict {
        let manifest = self.manifest();
        let feature_reason = manifest
            .toml
            .get(&["features", FEATURE])
            .and_then(|_| self.tested_in_source(FEATURE, plan).or_else(|| self.required_elsewhere(FEATURE)));
        let feature_stays = feature_reason.is_some();
        if let Some(why) = feature_reason {
            plan.keep(manifest, "feature", FEATURE, why);
        }
        let may_be_on = feature_stays || self.enabling_feature(FEATURE).is_some();

        let declared = self.workspace.dependencies(self.member);
        let mut handed_down = manifest.toml.strings(&["features", FEATURE]);
        // A feature may name a dependency that was already deleted by hand.
        handed_down.retain(|entry| {
            declared.iter().any(|it| it.key == subject(entry))
                || manifest.toml.get(&["features", entry]).is_some()
        });
        let mut unused = Vec::new();
        for dependency in
            declared.iter().filter(|it| it.kind == Kind::Normal && PACKAGES.contains(&it.package.as_str()))
        {
            let key = &dependency.key;
            let in_source = self.used_in_source(key, &declared, may_be_on, plan);
            if in_source.is_none() {
                handed_down.retain(|entry| subject(entry) != key);
            }
            let reason = (!dependency.optional).then(|| "it is no longer optional".to_owned());
            match reason.or(in_source).or_else(|| self.used_in_manifests(key, &declared)) {
                Some(why) => plan.keep(manifest, "dependency", key, why),
                None => unused.push(dependency.clone()),
            }
        }
        Verdict { feature_stays, handed_down, unused }
    }

    /// `may_be_on` says whether the optional dependency may be adding features to a dev-dependency.
    fn used_in_source(
        &self,
        key: &str,
        declared: &[Dependency],
        may_be_on: bool,
        plan: &Plan,
    ) -> Option<String> {
        let has_own = |kind| declared.iter().any(|it| it.key == key && it.kind == kind);
        let needs_it = |kind| match kind {
            Kind::Normal => true,
            Kind::Dev => may_be_on || !has_own(kind),
            Kind::Build => !has_own(kind),
        };
        let found = self.sources.crate_uses(key).into_iter().find(|(kind, _)| needs_it(*kind));
        found.map(|(_, found)| found.describe(plan, "uses it")).or_else(|| self.tested_in_source(key, plan))
    }

    fn used_in_manifests(&self, key: &str, declared: &[Dependency]) -> Option<String> {
        let for_build = declared.iter().any(|it| it.key == key && it.kind == Kind::Build && it.optional);
        let by_feature = self.enabling_feature(key).map(|name| format!("the feature `{name}` uses it"));
        by_feature.or_else(|| self.required_elsewhere(key)).or_else(|| {
            for_build.then(|| "it shares its feature with an optional build dependency".to_owned())
        })
    }

    fn tested_in_source(&self, feature: &str, plan: &Plan) -> Option<String> {
        Some(self.sources.feature_use(feature)?.describe(plan, &format!("tests the feature `{feature}`")))
    }

    /// A feature, other than the old one, whose list names `name`.
    fn enabling_feature(&self, name: &str) -> Option<String> {
        let mut features = self.manifest().features().into_iter().filter(|(feature, _)| feature != FEATURE);
        features.find(|(_, list)| list.iter().any(|entry| subject(entry) == name)).map(|(feature, _)| feature)
    }

    /// Another target or package that would break without `feature`.
    fn required_elsewhere(&self, feature: &str) -> Option<String> {
        let toml = &self.manifest().toml;
        let requires = |[kind, index]: &[String; 2]| {
            toml.strings(&[kind, index, "required-features"]).iter().any(|entry| subject(entry) == feature)
        };
        let by_target = self.manifest().targets().into_iter().find(requires).map(|[kind, index]| {
            format!("the {kind} `{}` requires it", toml.string(&[&kind, &index, "name"]).unwrap_or_default())
        });
        by_target.or_else(|| {
            Some(format!("the package `{}` turns it on", self.workspace.who_enables(self.member, feature)?))
        })
    }
}
