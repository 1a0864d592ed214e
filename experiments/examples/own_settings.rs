//! Reads a file, solves it with chosen settings while watching each round, and stores the proof.

// ANCHOR: all
use qprefine::format::{ReadOptions, read_path, write_solution};
use qprefine::refine::Event;
use qprefine::{Refiner, Settings};
use qprefine_oracles::DenseActiveSet;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = "experiments/examples/problems/portfolio.qps";
    let problem = read_path(path, &ReadOptions::default())?.problem;

    let mut settings = Settings::to_tolerance(1e-30);
    settings.time_limit = Some(10.0);
    let watch = |event: Event<'_>| {
        if let Event::Accepted { call, .. } = event {
            println!("gained {:.0} bits", call.gained_bits);
        }
    };
    let refiner = Refiner::new(DenseActiveSet::<f64>::default()).settings(settings).observer(watch);
    let outcome = refiner.solve(&problem)?;

    println!("{}: {}", outcome.solution.status(), outcome.record.stop);
    write_solution(&problem, &outcome.solution, std::fs::File::create("portfolio.json")?)?;
    Ok(())
}
// ANCHOR_END: all
