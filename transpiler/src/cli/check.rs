//! `pearl2rs check`.

use std::process::ExitCode;

use super::accepted::Accepted;
use super::arguments::{Check, MessageFormat};
use super::dialect_name;
use super::messages::{self, Output, counted};
use crate::audit::{self, Finding, Risk};
use crate::diagnostic::{Diagnostic, Severity, codes};
use crate::error::Error;

pub(super) fn check(options: &Check, output: Output) -> Result<ExitCode, Error> {
    let mut project = options.input.project()?;
    let audits = options.findings || options.deny_findings || options.accepted.is_some();
    let accepted = audits.then(|| Accepted::of(&project, options.accepted.as_deref())).transpose()?;
    let (policy, follows_openpearl) = (project.options.warnings.clone(), project.options.follows_openpearl);
    // Warnings are denied only when the findings have joined them.
    (project.options.warnings.denies, project.options.leaks_trees) = (false, true);
    let (mut findings, mut report) = project.load()?.with_program(|program, sources, _| {
        let findings = if audits { audit::findings(&program, sources) } else { Vec::new() };
        // The typed tree is leaked for the same reason as the syntax tree.
        std::mem::forget(program);
        findings
    })?;
    if let Some(accepted) = &accepted {
        accepted.mark(&mut findings);
        accepted.report_gone(&findings, &mut report);
    }
    report.diagnostics.retain(|warning| !is_told_by_finding(warning, &findings));
    findings.retain(|finding| !policy.allowed.contains(&finding.diagnostic.code));
    let mut report = report.under(&policy);
    let denies_findings = options.deny_findings || policy.denies;
    for finding in findings.iter_mut().filter(|finding| denies_findings && finding.acceptance.is_none()) {
        finding.diagnostic.severity = Severity::Error;
    }
    let fails = report.has_errors() || findings.iter().any(|finding| finding.diagnostic.severity == Severity::Error);
    output.show_with_findings(&mut report, &findings);
    if let MessageFormat::Human = output.format {
        if audits {
            messages::status("Audited", &summary(&findings));
        }
        if !fails {
            messages::status("Checked", &format!("as dialect {}: no errors", dialect_name(&report, follows_openpearl)));
        }
    }
    Ok(if fails { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

/// A checker warns of some of the values that are cut, and the finding says more.
pub(super) fn is_told_by_finding(warning: &Diagnostic, findings: &[Finding]) -> bool {
    let is_cut_there =
        |Finding { diagnostic, .. }: &Finding| (diagnostic.code, diagnostic.span) == (codes::VALUE_CUT, warning.span);
    warning.code == codes::DOUBTFUL && findings.iter().any(is_cut_there)
}

fn summary(findings: &[Finding]) -> String {
    let open: Vec<_> = findings.iter().filter(|finding| finding.acceptance.is_none()).collect();
    let mut text = counted(open.len(), "open finding");
    if !open.is_empty() {
        let of_risk = |risk: Risk| format!("{} {risk}", open.iter().filter(|finding| finding.risk() == risk).count());
        let causes = counted(audit::grouped(open.iter().copied()).len(), "cause");
        text += &format!(" of {causes} (risk: {})", [Risk::High, Risk::Medium, Risk::Low].map(of_risk).join(", "));
    }
    format!("{text}, and {} accepted", findings.len() - open.len())
}
