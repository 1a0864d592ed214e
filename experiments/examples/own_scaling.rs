//! An experiment with a scaling strategy and a metric of one's own.

// ANCHOR: strategy
use qprefine::scaling::{Scaling, ScalingStrategy, Situation};

/// Brings the largest entry of each row to about 1, and leaves the variables alone.
struct RowNorms;

impl ScalingStrategy for RowNorms {
    fn choose(&mut self, situation: &Situation<'_>) -> Scaling {
        let (mut shape, rows) = (situation.identity(), situation.matrix().transposed());
        for (i, exponent) in shape.rows.iter_mut().enumerate() {
            let largest = rows.column(i).map(|(_, entry)| entry.abs()).max();
            *exponent = largest.map_or(0, |entry| -entry.log2() as i64);
        }
        situation.zoom(&shape)
    }
}
// ANCHOR_END: strategy

// ANCHOR: experiment
use qprefine_experiments::{Error, Experiment, Variant, generate::Family};

fn main() -> Result<(), Error> {
    let results = Experiment::new()
        .generated(Family::Rescaled, 40, 0..10)
        .oracles(["interior-point"])
        .variant(Variant::new("common", Variant::measuring()))
        .variant(Variant::new("row norms", Variant::measuring()).strategy(|| RowNorms))
        .metric("calls", |_, outcome| outcome.record.rounds.len() as f64)
        .run("qprefine-results/row-norms")?;
    println!("{results}");
    Ok(())
}
// ANCHOR_END: experiment
