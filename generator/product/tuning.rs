//! The tuning word that gives an oscillator a tone.

use crate::{
    error::{Result, refuse},
    number::Real,
    request::Request,
};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Tuning {
    pub sample_rate_hz: f64,
    /// In decimal, as it may be too wide for a JSON number.
    pub word: String,
    pub tone_hz: String,
    pub error_hz: f64,
}

impl Tuning {
    /// `None` if no tone was asked for.
    pub fn of(request: &Request, interval: usize) -> Result<Option<Tuning>> {
        let Some(tone) = &request.spec.tone else { return Ok(None) };
        let Some(mhz) = request.form.mhz else { refuse!("--tone needs the clock's frequency; give it with --mhz") };
        let all_lanes =
            mhz.to_string().parse::<crate::Decimal>()?.to_real(256) * Real::new(1_000_000 * request.lanes(), 0);
        let (rate, wanted, format) =
            (all_lanes.divide(&Real::new(interval, 0), 256), tone.to_real(256), request.inputs[0].format.wires());
        if wanted.abs() > &rate >> 1 {
            refuse!(
                "--tone {tone} is above half of the {} samples a second; lower it, or raise --mhz or --lanes",
                rate.decimal(9)
            );
        }
        let turns = wanted.divide(&rate, 256).round(format.fraction);
        let actual = &turns * &rate;
        Ok(Some(Tuning {
            sample_rate_hz: rate.to_f64(),
            word: request.inputs[0].format.on_pins(&turns).to_string(),
            tone_hz: actual.decimal(15),
            error_hz: (actual - wanted).to_f64(),
        }))
    }
}
