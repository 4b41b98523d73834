//! Runs the cases in turn, finds the processor behind each finding, and reports each fault once.

use wavecraft_devhost::check::{self, Case, Finding, Kind};
use wavecraft_devhost::plugin::Description;

use super::child::Runner;
use super::report::Report;

/// Gives the number of cases that ran.
pub fn run(
    runner: &Runner<'_>,
    description: &Description,
    cases: &[Case],
    mut bypassed: Vec<String>,
    report: &mut Report<'_>,
) -> anyhow::Result<usize> {
    let bar = runner.shell.progress("Trying", Some(cases.len() as u64));
    let mut seen = Vec::new();
    for (index, case) in cases.iter().enumerate() {
        bar.set_position(index as u64);
        bar.set_message(case.summary.clone());
        runner.shell.verbose("Trying", &case.summary);
        let outcome = runner.run(Some(case), &bypassed)?;
        if let Some(cost) = outcome.cost {
            report.cost(cost);
        }
        let Some(mut finding) = outcome.finding else { continue };
        let suspects = suspects(description, &bypassed);
        if finding.processor.is_none() {
            finding.processor = match &description.processors[..] {
                [only] => Some(only.id.clone()),
                _ => isolate(runner, case, &bypassed, &suspects, finding.kind)?,
            };
        }
        let identity = identity(&finding);
        let is_repeat = seen.contains(&identity);
        if !is_repeat {
            report.finding(&finding, Some(case), &bypassed);
            seen.push(identity);
        }
        let remaining = cases.len() - index - 1;
        // A fault that keeps coming hides those of the other processors, and each hang is a long wait.
        let is_in_the_way = finding.kind == Kind::Hang || is_repeat && finding.kind.is_error();
        let culprit = finding.processor.filter(|id| suspects.len() > 1 && suspects.contains(id));
        match culprit {
            _ if remaining == 0 || !is_in_the_way => {}
            Some(id) => {
                runner.shell.note(format_args!("the last {remaining} cases run with `{id}` bypassed"));
                bypassed.push(id);
            }
            None if matches!(finding.kind, Kind::Hang | Kind::NoInstance) => {
                runner.shell.note(format_args!("the last {remaining} cases wait until that is mended"));
                return Ok(index + 1);
            }
            None => {}
        }
    }
    Ok(cases.len())
}

/// What tells one fault from another, whichever case met it.
fn identity(finding: &Finding) -> (Kind, Option<String>, Option<String>) {
    (finding.kind, finding.processor.clone(), finding.location.clone())
}

/// The processors that run and can be bypassed, in chain order.
fn suspects(description: &Description, bypassed: &[String]) -> Vec<String> {
    let ids = description.processors.iter().map(|processor| processor.id.clone());
    ids.filter(|id| !bypassed.contains(id) && check::bypass_switch(description, id).is_some()).collect()
}

/// Lets the processors in one by one, from the front, so that each hears what it heard in the whole chain.
/// The one that brings the fault is to blame; if it is there with none let in, bypassing cannot tell.
fn isolate(
    runner: &Runner<'_>,
    case: &Case,
    bypassed: &[String],
    suspects: &[String],
    kind: Kind,
) -> anyhow::Result<Option<String>> {
    for let_in in 0..suspects.len() {
        let finding = runner.run(Some(case), &[bypassed, &suspects[let_in..]].concat())?.finding;
        if finding.is_some_and(|finding| finding.kind == kind) {
            return Ok(suspects[..let_in].last().cloned());
        }
    }
    Ok(suspects.last().cloned())
}
