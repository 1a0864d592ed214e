//! `qprefine oracles`, and the child process in which an isolated oracle runs.

use anyhow::Result;
use qprefine::oracle::{AnyOracle, OracleError};
use qprefine::scalar::Precision;
use qprefine_experiments::__private::EXACT_ACTIVE_SET;
use qprefine_experiments::__private::printable;
use qprefine_experiments::OracleSpec;
use qprefine_plugin::conformance::{self, Verdict};
use qprefine_plugin::{Plugin, isolation};

use crate::output::print;

/// The precisions that a plugin can offer.
const PRECISIONS: [Precision; 3] = [Precision::F32, Precision::F64, Precision::F64x2];

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(subcommand)]
    action: Option<Action>,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Test that an oracle is wired up correctly, and say what is probably wrong if not
    Check {
        /// A name or the path of a plugin, then any `,key=value`
        spec: OracleSpec,
    },
    /// Be the child process of `--isolate`
    #[command(hide = true)]
    Serve {
        #[arg(long)]
        precision: Option<Precision>,
        spec: OracleSpec,
    },
}

/// The oracle, in a child process that runs this executable.
pub(crate) fn isolated(spec: &OracleSpec, precision: Option<Precision>) -> Result<AnyOracle> {
    let mut command = std::process::Command::new(std::env::current_exe()?);
    command.args(["oracles", "serve"]).args(precision.map(|precision| format!("--precision={precision}")));
    command.arg("--").arg(spec.to_string());
    Ok(isolation::spawn(command)?)
}

pub(crate) fn run(args: &Args) -> Result<bool> {
    match &args.action {
        None => list(),
        Some(Action::Check { spec }) => check(spec),
        Some(Action::Serve { precision, spec }) => {
            isolation::serve(
                spec.create(*precision).map_err(|error| OracleError::Unsupported(error.to_string())),
            )?;
            Ok(true)
        }
    }
}

/// The oracle in each of its precisions. Only children load the plugin, in case it crashes.
fn in_each_precision(spec: &OracleSpec) -> Result<Vec<AnyOracle>> {
    let usual = isolated(spec, None)?;
    let others = PRECISIONS.into_iter().filter(|&other| other != usual.precision());
    let mut oracles: Vec<AnyOracle> = others.filter_map(|other| isolated(spec, Some(other)).ok()).collect();
    oracles.push(usual);
    oracles.sort_by_key(AnyOracle::precision);
    Ok(oracles)
}

fn list() -> Result<bool> {
    let line = |[name, version, precisions, abilities, source]: [&str; 5]| {
        print(printable(&format!("{name:<18} {version:<8} {precisions:<29} {abilities:<37} {source}")))
    };
    line(["name", "version", "precisions", "abilities", "from"])?;
    let peers = qprefine_peers::LINKED.iter().map(|peer| peer.0);
    let names: Vec<&str> = qprefine_oracles::BUILTIN.iter().copied().chain(peers).collect();
    let linked = names.iter().map(|&name| (name.to_owned(), "linked".to_owned()));
    let plugins = Plugin::discover().into_iter().filter(|(name, _)| !names.contains(&name.as_str()));
    for (name, source) in linked.chain(plugins.map(|(name, path)| (name, path.display().to_string()))) {
        match in_each_precision(&name.as_str().into()) {
            Ok(oracles) => {
                let info = oracles[0].info();
                let mut precisions: Vec<String> =
                    oracles.iter().map(|oracle| oracle.precision().to_string()).collect();
                if qprefine_oracles::BUILTIN.contains(&name.as_str()) {
                    precisions.push("f16 bf16 pBITS".into());
                }
                let abilities = [
                    (info.takes_rows, "inequalities"),
                    (info.working_set, "working set"),
                    (info.hot_start, "hot start"),
                    (info.reliable_mode, "reliable mode"),
                ];
                let abilities: Vec<&str> =
                    abilities.into_iter().filter_map(|(has, ability)| has.then_some(ability)).collect();
                line([&name, &info.version, &precisions.join(" "), &abilities.join(", "), &source])?;
            }
            Err(error) => print(printable(&format!("{name:<18} unusable: {error}")))?,
        }
    }
    line([
        EXACT_ACTIVE_SET,
        env!("CARGO_PKG_VERSION"),
        "none",
        "exact pivoting, without refinement",
        "linked",
    ])?;
    Ok(true)
}

fn check(spec: &OracleSpec) -> Result<bool> {
    let mut failures = 0;
    for mut oracle in in_each_precision(spec)? {
        print(printable(&format!("{oracle:?}")))?;
        for check in conformance::check(&mut oracle) {
            failures += usize::from(check.has_failed());
            print(match check.verdict {
                Verdict::Passed => format!("  ok       {}", check.name),
                Verdict::Failed(diagnosis) => format!("  FAILED   {}: {}", check.name, printable(&diagnosis)),
                _ => format!("  skipped  {}", check.name),
            })?;
        }
    }
    print(if failures == 0 { "all checks passed".into() } else { format!("{failures} checks failed") })?;
    Ok(failures == 0)
}
