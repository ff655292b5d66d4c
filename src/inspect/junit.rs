//! A suite's outcomes as JUnit XML.

use super::outcome::{Outcome, Verdict};
use super::report::escaped;

pub fn xml(suite: &str, outcomes: &[Outcome]) -> String {
    let count = |verdict: Verdict| outcomes.iter().filter(|outcome| outcome.verdict == verdict).count();
    let seconds: f64 = outcomes.iter().map(|outcome| outcome.took.as_secs_f64()).sum();
    let totals = format!(
        r#"name="{}" tests="{}" failures="{}" errors="{}" time="{seconds:.3}""#,
        escaped(suite),
        outcomes.len(),
        count(Verdict::Failed),
        count(Verdict::Broken)
    );
    let cases: String = outcomes.iter().map(case).collect();
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {totals}>\n  <testsuite {totals}>\n{cases}  </testsuite>\n</testsuites>\n"
    )
}

fn case(outcome: &Outcome) -> String {
    let cause = escaped(&outcome.cause);
    let body = match outcome.verdict {
        Verdict::Broken => format!(r#"<error message="{cause}">{cause}</error>"#),
        Verdict::Failed => format!(r#"<failure message="{cause}">{cause}</failure>"#),
        Verdict::Updated | Verdict::Passed | Verdict::Unguarded => String::new(),
    };
    let (shot, name, seconds) = (escaped(&outcome.shot), escaped(&outcome.name), outcome.took.as_secs_f64());
    format!("    <testcase classname=\"{shot}\" name=\"{name}\" time=\"{seconds:.3}\">{body}</testcase>\n")
}
