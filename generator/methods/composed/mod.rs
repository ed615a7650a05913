//! Cores that are made of other cores. Each of those is a [`component::Component`].

mod component;
mod exp_rotate;
pub(crate) mod formula;
mod markley;
mod polar;
mod polar_log;
mod pow;
mod pow_float;
mod released;
mod rotate;
mod shifted_root;

use crate::plan::Structure;

/// These hold kernels alone, and can be components themselves.
pub(crate) static BY_PRODUCTS: &[Structure] =
    &[Structure::of::<rotate::ProductsPlan>(), Structure::of::<polar::SlopePlan>()];

pub(crate) static COMPOSED: &[Structure] = &[
    Structure::of::<pow::PowPlan>(),
    Structure::of::<pow_float::FloatPowPlan>(),
    Structure::of::<exp_rotate::ExpRotatePlan>(),
    Structure::of::<polar_log::PolarLogPlan>(),
    Structure::of::<markley::MarkleyPlan>(),
    Structure::of::<formula::FormulaPlan>(),
    Structure::of::<shifted_root::ShiftedRootPlan>(),
    Structure::of::<released::Markley>(),
    Structure::of::<released::Pow>(),
    Structure::of::<released::FloatPow>(),
    Structure::of::<released::ExpRotate>(),
    Structure::of::<released::PolarLog>(),
];
