//! A function that the user gives as a table of points.

use super::{
    formula::rules_of,
    function::{Function, Port},
};
use crate::{
    math::{Expr, Singular},
    number::{Fixed, Real},
    spec::{FunctionOption, Interpolation, Spec},
};

fn interpolant(spec: &Spec) -> Option<Expr> {
    let points = spec.points.as_ref()?.as_slice().iter().map(|[x, y]| (x.ratio(), y.ratio()));
    Some(Expr::interpolating(points, spec.interpolate == Some(Interpolation::Pchip)))
}

/// The finest format that holds one coordinate of all points.
fn holding<const COORDINATE: usize>(width: usize, spec: &Spec) -> Fixed {
    let values = || spec.points.iter().flat_map(|points| points.as_slice()).map(|point| point[COORDINATE].to_real(64));
    let (signed, largest) = (values().any(|value| value.is_negative()), values().map(|value| value.abs()).max());
    let top = largest.filter(|largest| !largest.is_zero()).as_ref().map_or(1, Real::top).clamp(-100, 100);
    Fixed { signed, width, fraction: width as i32 - i32::from(signed) - top }
}

pub(crate) const CURVE: Function = Function {
    name: "curve",
    summary: "the function through the points of --points",
    options: &[FunctionOption::Points, FunctionOption::Interpolate],
    inputs: &[Port::new("x", holding::<0>)],
    outputs: &[Port::new("y", holding::<1>)],
    math: |spec| interpolant(spec).into_iter().collect(),
    singular: Singular::Anywhere,
    specials: |spec| {
        interpolant(spec).map_or(Vec::new(), |it| rules_of(&it, [spec.inputs["x"], spec.outputs["y"]], spec))
    },
    ..Function::PLAIN
};
