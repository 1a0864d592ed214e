//! A scaling strategy of one's own.

// ANCHOR: all
use qprefine::scaling::{Scaling, ScalingStrategy, Situation};
use qprefine::{Refiner, Settings};
use qprefine_experiments::generate::Planted;
use qprefine_oracles::InteriorPoint;

/// Brings the largest entry of each row to about 1, and leaves the variables alone.
struct RowNorms;

impl ScalingStrategy for RowNorms {
    fn choose(&mut self, situation: &Situation<'_>) -> Scaling {
        let mut shape = situation.identity();
        let rows = situation.matrix().transposed();
        for (i, exponent) in shape.rows.iter_mut().enumerate() {
            let largest = rows.column(i).map(|(_, entry)| entry.abs()).max();
            *exponent = largest.map_or(0, |entry| -entry.log2() as i64);
        }
        situation.zoom(&shape)
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (problem, _) = Planted::new(50).generate(1);
    let refiner = Refiner::new(InteriorPoint::<f64>::default()).settings(Settings::to_tolerance(1e-100));
    let record = refiner.scaling(RowNorms).solve(&problem)?.record;
    println!("{} after {} refinements", record.stop, record.refinements());
    Ok(())
}
// ANCHOR_END: all
