//! The scaling strategies, with the window and without.
//!
//! Usage: `strategies ORACLE PATH...`.

use qprefine::scaling::ScalingKind;
use qprefine::{Settings, scalar::Wide};
use qprefine_experiments::{Experiment, Variant};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let oracle = std::env::args().nth(1).ok_or("usage: strategies ORACLE PATH...")?;
    let mut grid =
        Experiment::new().paths(std::env::args().skip(2)).oracles([oracle.as_str()]).time_limit(10.0).jobs(2);
    for &scaling in ScalingKind::ALL {
        for window in [Settings::default().window, Wide::INFINITY] {
            let mut settings = Variant::measuring();
            (settings.scaling, settings.window) = (scaling, window);
            grid = grid.variant(Variant::new(format!("{scaling}, window {window:.0}"), settings));
        }
    }
    println!("{}", grid.run("qprefine-results/strategies")?);
    Ok(())
}
