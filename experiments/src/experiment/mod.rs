//! The grid of an experiment. [`runner`] runs it, and [`measure`] runs one cell.

mod cells;
mod child;
mod generated;
mod measure;
mod progress;
mod references;
mod runner;
mod slurm;
mod sources;
mod toml;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use qprefine::format::ReadOptions;
use qprefine::oracle::AnyOracle;
use qprefine::scalar::{Precision, Wide};
use qprefine::scaling::{ScalingKind, ScalingStrategy};
use qprefine::{Outcome, Problem, Settings};

use crate::generate::{Family, Planted};
use crate::{Accuracy, OracleSpec};
use sources::Source;

type Make<T> = Arc<dyn Fn() -> T + Send + Sync>;
type Metric = Box<dyn Fn(&Problem, &Outcome) -> f64 + Send + Sync>;

/// The name by which users ask for exact pivoting in an oracle's place.
pub const EXACT_ACTIVE_SET: &str = "exact-active-set";

/// The bytes in so many GiB.
pub fn gibibytes(amount: f64) -> u64 {
    (amount * f64::from(1 << 30)) as u64
}

/// Named settings, perhaps with a scaling strategy of your own.
#[derive(Clone)]
#[must_use]
pub struct Variant {
    name: String,
    settings: Settings,
    strategy: Option<Make<Box<dyn ScalingStrategy>>>,
}

impl Variant {
    /// A variant with these settings.
    pub fn new(name: impl Into<String>, settings: Settings) -> Self {
        Self { name: name.into(), settings, strategy: None }
    }

    /// The settings that measure an oracle: refinement alone to 1e-100, in at most 100 rounds,
    /// under the paper's common factor, so that the first solve is of the problem as stated.
    pub fn measuring() -> Settings {
        let mut settings = Settings::to_tolerance(1e-100);
        (settings.scaling, settings.max_refinements) = (ScalingKind::Common, 100);
        settings
    }

    /// Gives each run a fresh strategy from `make`.
    pub fn strategy<S: ScalingStrategy + 'static>(
        mut self,
        make: impl Fn() -> S + Send + Sync + 'static,
    ) -> Self {
        self.strategy = Some(Arc::new(move || Box::new(make())));
        self
    }
}

#[derive(Clone)]
enum Solver {
    Spec(OracleSpec),
    Own(String, Make<AnyOracle>),
    /// The default solve, with its polisher and boosts.
    Automatic,
    /// The exact active-set method, without an oracle.
    ExactActiveSet,
}

/// A grid of problems × oracles × precisions × accuracies × variants.
///
/// ```
/// use qprefine_experiments::{Experiment, generate::Family};
///
/// let experiment = Experiment::new().generated(Family::Svm, 10, 0..1).oracles(["interior-point"]);
/// let results = experiment.in_process().run(tempfile::tempdir()?.path())?;
/// assert!(results.runs()[0].reached);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
pub struct Experiment {
    paths: Vec<PathBuf>,
    sources: Vec<(String, Source)>,
    reading: ReadOptions,
    solvers: Vec<Solver>,
    precisions: Vec<Precision>,
    accuracies: Vec<Accuracy>,
    variants: Vec<Variant>,
    parameters: BTreeMap<String, BTreeMap<String, f64>>,
    is_cold: bool,
    has_references: bool,
    metrics: Vec<(String, Metric)>,
    time_limit: f64,
    memory_limit: u64,
    nearby: Option<Wide>,
    jobs: usize,
    in_process: bool,
}

impl Default for Experiment {
    fn default() -> Self {
        Self {
            paths: Vec::new(),
            sources: Vec::new(),
            reading: ReadOptions::default(),
            solvers: Vec::new(),
            precisions: Vec::new(),
            accuracies: Vec::new(),
            variants: Vec::new(),
            parameters: BTreeMap::new(),
            is_cold: false,
            has_references: true,
            metrics: Vec::new(),
            time_limit: 60.0,
            memory_limit: 8 << 30,
            nearby: None,
            jobs: 1,
            in_process: false,
        }
    }
}

impl Experiment {
    /// An empty grid, with limits of 60 s and 8 GiB a run.
    ///
    /// Left empty, the oracles are our three, the precision is each oracle's usual one, and the
    /// one variant is [`Variant::measuring`].
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets [`Settings::nearby`] for each variant that does not.
    ///
    /// Where rounding decides a problem's answer, every solver is then measured on one and the same
    /// nearby problem, which the default solve finds first.
    pub fn nearby(mut self, size: impl Into<Wide>) -> Self {
        self.nearby = Some(size.into());
        self
    }

    /// Adds problem files, and the problem files in folders.
    pub fn paths(mut self, paths: impl IntoIterator<Item: AsRef<Path>>) -> Self {
        self.paths.extend(paths.into_iter().map(|path| path.as_ref().to_owned()));
        self
    }

    /// Sets how doubtful files are read.
    pub fn reading(mut self, options: ReadOptions) -> Self {
        self.reading = options;
        self
    }

    /// Adds a problem of your own. A saved run is known by its name, so give a new problem a new one.
    pub fn problem(
        mut self,
        name: impl Into<String>,
        make: impl Fn() -> Problem + Send + Sync + 'static,
    ) -> Self {
        self.sources.push((name.into(), Source::Made(Arc::new(make))));
        self
    }

    /// Gives the problem of this name parameters, against which any measure can be [plotted](crate::Results::plot).
    pub fn parameters<'a>(
        mut self,
        problem: &str,
        parameters: impl IntoIterator<Item = (&'a str, f64)>,
    ) -> Self {
        let known = self.parameters.entry(problem.into()).or_default();
        known.extend(parameters.into_iter().map(|(name, value)| (name.into(), value)));
        self
    }

    /// Adds a generated problem for each seed, with the parameters `size` and `seed`.
    pub fn generated(self, family: Family, size: usize, seeds: impl IntoIterator<Item = u64>) -> Self {
        seeds.into_iter().fold(self, |grid, seed| grid.generated_from(family, &Planted::new(size), 0, seed))
    }

    /// Adds a planted problem for each seed. The recipe's fields are its parameters, with `size` for `variables`.
    pub fn planted(self, recipe: &Planted, seeds: impl IntoIterator<Item = u64>) -> Self {
        seeds.into_iter().fold(self, |grid, seed| grid.generated_from(Family::Planted, recipe, 0, seed))
    }

    /// Adds a small generated set, which needs no download and takes seconds.
    pub fn builtin_problems(self) -> Self {
        Family::ALL
            .iter()
            .fold(self, |grid, &family| grid.generated(family, 20, [1]).generated(family, 80, [1, 2]))
    }

    /// Adds oracles by [specification](OracleSpec). The name `auto` is the default solve's
    /// oracle with its polisher and boosts, under the variant's settings like any other.
    /// `exact-active-set` is the exact method alone.
    pub fn oracles(mut self, specs: impl IntoIterator<Item: Into<OracleSpec>>) -> Self {
        let solver = |spec: OracleSpec| match spec.to_string().as_str() {
            "auto" => Solver::Automatic,
            EXACT_ACTIVE_SET => Solver::ExactActiveSet,
            _ => Solver::Spec(spec),
        };
        self.solvers.extend(specs.into_iter().map(Into::into).map(solver));
        self
    }

    /// Adds an oracle of your own. It runs in its own precision alone.
    pub fn oracle(
        mut self,
        name: impl Into<String>,
        make: impl Fn() -> AnyOracle + Send + Sync + 'static,
    ) -> Self {
        self.solvers.push(Solver::Own(name.into(), Arc::new(make)));
        self
    }

    /// Adds precisions.
    pub fn precisions(mut self, precisions: impl IntoIterator<Item = Precision>) -> Self {
        self.precisions.extend(precisions);
        self
    }

    /// Adds accuracies, each of which is given to every oracle as its option `accuracy`.
    /// Without any, an oracle has the options that it takes for refinement.
    pub fn accuracies(mut self, accuracies: impl IntoIterator<Item: Into<Accuracy>>) -> Self {
        self.accuracies.extend(accuracies.into_iter().map(Into::into));
        self
    }

    /// Starts every call of every oracle cold, by turning [`Settings::hot_start`] off in each variant.
    pub fn cold(mut self) -> Self {
        self.is_cold = true;
        self
    }

    /// Saves the exact solve of each problem against which first answers are judged. The runs then
    /// have no true errors and no false claims.
    pub fn without_references(mut self) -> Self {
        self.has_references = false;
        self
    }

    /// Adds a variant of the settings.
    pub fn variant(mut self, variant: Variant) -> Self {
        self.variants.push(variant);
        self
    }

    /// Adds a measure of your own, which becomes a column of the results and of a table.
    pub fn metric(
        mut self,
        name: impl Into<String>,
        measure: impl Fn(&Problem, &Outcome) -> f64 + Send + Sync + 'static,
    ) -> Self {
        self.metrics.push((name.into(), Box::new(measure)));
        self
    }

    /// Sets the time limit of each solve, in seconds.
    pub fn time_limit(mut self, seconds: f64) -> Self {
        self.time_limit = seconds;
        self
    }

    /// Sets the address space of each run's process, in bytes.
    pub fn memory_limit(mut self, bytes: u64) -> Self {
        self.memory_limit = bytes;
        self
    }

    /// Sets how many runs go at once. More than there are idle cores distort the times.
    pub fn jobs(mut self, jobs: usize) -> Self {
        self.jobs = jobs.max(1);
        self
    }

    /// Runs in this process, unprotected from crashes and hangs and without a memory limit.
    /// This is for tests and debuggers, where the executable cannot be started again.
    pub fn in_process(mut self) -> Self {
        self.in_process = true;
        self
    }
}
