//! Changes the vectors of a problem in place.

use super::number::{finite, sides};
use super::{BuildError, Number, Place, Problem};

/// An error leaves the problem as it was.
impl Problem {
    /// Sets the sides of a row. An absent one is `"-inf"` or `"inf"`, or an infinite float.
    pub fn set_row_sides(
        &mut self,
        row: usize,
        lower: impl Into<Number>,
        upper: impl Into<Number>,
    ) -> Result<(), BuildError> {
        let place = Place::Sides(row);
        *self.row_bounds.get_mut(row).ok_or(BuildError::OutOfRange(place))? = sides(lower, upper, place)?;
        Ok(())
    }

    /// Sets the bounds of a variable. An absent one is `"-inf"` or `"inf"`, or an infinite float.
    pub fn set_bounds(
        &mut self,
        variable: usize,
        lower: impl Into<Number>,
        upper: impl Into<Number>,
    ) -> Result<(), BuildError> {
        let place = Place::Bounds(variable);
        *self.variable_bounds.get_mut(variable).ok_or(BuildError::OutOfRange(place))? =
            sides(lower, upper, place)?;
        Ok(())
    }

    /// Sets the linear cost of a variable.
    pub fn set_cost(&mut self, variable: usize, cost: impl Into<Number>) -> Result<(), BuildError> {
        let place = Place::Cost(variable);
        *self.cost.get_mut(variable).ok_or(BuildError::OutOfRange(place))? = finite(cost, place)?;
        Ok(())
    }
}
