//! The flags that describe a core.

use crate::{
    AngleUnit, Arch, Constant, Decimal, Domain, Format, Gain, Goal, Interface, Remainder, Reset, Round, Spec, Target,
    error::{Result, excerpt, refuse},
    files::read_text,
    spec::{Tolerance, is_auto},
};
use std::{collections::BTreeMap, path::PathBuf};

fn format(written: &str) -> Result<Format> {
    let format = written.parse::<Format>()?;
    // Some spellings mean different things to different people.
    if !written.trim().eq_ignore_ascii_case(&format.to_string()) {
        eprintln!("note: {} is {format}", excerpt(written.trim()));
    }
    Ok(format)
}

/// A port's name, and its format unless that is `auto`.
type Port = (String, Option<Format>);

fn port(text: &str) -> Result<Port> {
    let Some((name, written)) = text.split_once('=') else {
        refuse!("`{}` should be PORT=FORMAT, such as angle=fix16_16", excerpt(text));
    };
    Ok((name.trim().to_lowercase(), (!is_auto(written)).then(|| format(written)).transpose()?))
}

#[derive(clap::Args, Clone, Debug)]
pub(super) struct CoreOptions {
    /// formula's text: an expression such as 'x^2.2', or statements such as 'r = hypot(x, y); u = x/r; v = y/r'
    #[arg(long, value_name = "E", allow_hyphen_values = true, help_heading = "Function")]
    expr: Option<String>,
    /// Take that text from a file, with a statement on each line
    #[arg(long, value_name = "FILE", conflicts_with = "expr", help_heading = "Function")]
    expr_file: Option<PathBuf>,
    /// curve's table: a file with rows of x and y, such as CSV
    #[arg(long, value_name = "FILE", help_heading = "Function")]
    points: Option<PathBuf>,
    /// The columns of that file that hold x and y, by name or by number from 1; one alone holds y at x = 0, 1, 2 and so on
    #[arg(long, value_name = "X,Y", requires = "points", help_heading = "Function")]
    columns: Option<String>,
    /// How curve joins its points [default: linear]
    #[arg(long, ignore_case = true, help_heading = "Function")]
    interpolate: Option<crate::Interpolation>,
    /// A formula or a function of one input need only serve A <= PORT <= B, and raises out_invalid elsewhere; repeatable
    #[arg(long, value_name = "[PORT=]A:B", allow_hyphen_values = true, help_heading = "Function")]
    domain: Vec<Domain>,

    /// Give every port a sensible format of W bits, 2 to 128 [default: 16]
    #[arg(long, value_name = "W", help_heading = "Ports", allow_negative_numbers = true)]
    width: Option<u64>,
    /// Give every port this format, such as fix16_15 or binary32
    #[arg(long, value_name = "F", value_parser = format, help_heading = "Ports")]
    format: Option<Format>,
    /// One input's format, such as x=fix16_15 (16 bits, 15 after the point); repeatable
    #[arg(long, value_name = "PORT=FORMAT", value_parser = port, help_heading = "Ports")]
    input: Vec<Port>,
    /// One output's format, or auto for one that holds every result; repeatable
    #[arg(long, value_name = "PORT=FORMAT", value_parser = port, help_heading = "Ports")]
    output: Vec<Port>,
    /// Give every output that --output does not name a format that holds every result
    #[arg(long, help_heading = "Ports")]
    fit: bool,
    /// Keep these outputs, and drop the logic of the rest
    #[arg(long, value_name = "PORT,...", value_delimiter = ',', help_heading = "Ports")]
    only: Vec<String>,
    /// Unit of every port named angle: turns, half-turns, radians, degrees, or counts:N for N in a turn [default: turns]
    #[arg(long, value_name = "UNIT", value_parser = str::parse::<AngleUnit>, help_heading = "Ports")]
    angle: Option<AngleUnit>,
    /// Handshake [default: stream]
    #[arg(long, ignore_case = true, help_heading = "Ports")]
    interface: Option<Interface>,
    /// Kind of reset [default: sync]
    #[arg(long, ignore_case = true, help_heading = "Ports")]
    reset: Option<Reset>,
    /// Add the port ce; while it is 0 the core holds still
    #[arg(long, help_heading = "Ports")]
    clock_enable: bool,
    /// Add in_user and out_user, or tuser: N bits that travel with each sample
    #[arg(long, value_name = "N", help_heading = "Ports")]
    user_width: Option<usize>,
    /// Add out_saturated, which is 1 when a result did not fit its format
    #[arg(long, help_heading = "Ports")]
    saturation_flag: bool,
    /// On AXI4-Stream, put out_invalid and out_saturated in m_axis_tuser, above the bits of --user-width
    #[arg(long, help_heading = "Ports")]
    tuser_flags: bool,

    /// Every output is off by less than U ulps, above 0.5; or by an absolute 1e-3abs, or by 1% and an ulp [default: 1]
    #[arg(long, value_name = "U", allow_negative_numbers = true, help_heading = "Arithmetic")]
    max_error: Option<Tolerance>,
    /// Every output is the exact value, rounded this way; in place of --max-error
    #[arg(long, value_name = "MODE", ignore_case = true, help_heading = "Arithmetic")]
    round: Option<Round>,
    /// The algorithm; `shiftadd list` names them [default: auto, the cheapest]
    #[arg(long, help_heading = "Arithmetic")]
    method: Option<String>,
    /// What floating ports do with zeros, infinities, NaNs and poles [default: invalid]
    #[arg(long, ignore_case = true, help_heading = "Arithmetic")]
    specials: Option<crate::Specials>,
    /// Whether floating ports keep subnormal numbers, or take them as zero [default: keep]
    #[arg(long, ignore_case = true, help_heading = "Arithmetic")]
    subnormals: Option<crate::Subnormals>,
    /// Add out_flags, IEEE 754's five exceptions, to a floating div, sqrt, mul or divsqrt
    #[arg(long, help_heading = "Arithmetic")]
    flags: bool,
    /// Make an odd or even function so bit for bit; signed outputs then saturate at plus and minus their largest value
    #[arg(long, help_heading = "Arithmetic")]
    symmetric: bool,
    /// Remove the CORDIC gain from rotate and polar, or leave it in [default: unit]
    #[arg(long, ignore_case = true, help_heading = "Arithmetic")]
    gain: Option<Gain>,
    /// polar's angle need only meet the bound where hypot(x, y) >= R [default: 0]
    #[arg(long, value_name = "R", allow_negative_numbers = true, help_heading = "Arithmetic")]
    min_magnitude: Option<Decimal>,

    /// Logarithms give C log(x), and exponentials exp(C x): 20 makes log10 decibels [default: 1]
    #[arg(long, value_name = "C", allow_hyphen_values = true, help_heading = "Arithmetic")]
    scale: Option<Constant>,

    /// sincos and nco give A cos and A sin: a decimal, or a fraction such as 2047/2048 [default: 1]
    #[arg(long, value_name = "A", allow_hyphen_values = true, help_heading = "Arithmetic")]
    amplitude: Option<Constant>,
    /// kepler need only take e up to this, which makes it smaller [default: 1]
    #[arg(long, value_name = "E", allow_negative_numbers = true, help_heading = "Arithmetic")]
    max_eccentricity: Option<Decimal>,
    /// kepler-hyperbolic need only take e from this up [default: 1]
    #[arg(long, value_name = "E", allow_negative_numbers = true, help_heading = "Arithmetic")]
    min_eccentricity: Option<Decimal>,
    /// Print nco's tuning word for this tone at the clock of --mhz
    #[arg(long, value_name = "HZ", allow_negative_numbers = true, help_heading = "Arithmetic")]
    tone: Option<Decimal>,
    /// nco gives N consecutive samples a cycle, the first in the lowest bits; up to 32 [default: 1]
    #[arg(long, value_name = "N", help_heading = "Ports")]
    lanes: Option<usize>,

    /// reduce's constant C: pi, 2pi, pi/4, ln2, ln10, a decimal [default: pi/2]
    #[arg(long, value_name = "C", allow_hyphen_values = true, help_heading = "Range reduction")]
    constant: Option<Constant>,
    /// Where reduce puts r [default: symmetric]
    #[arg(long, ignore_case = true, help_heading = "Range reduction")]
    range: Option<Remainder>,
    /// Let r stray this far outside its range on both sides, which saves a correction [default: 0]
    #[arg(long, value_name = "E", allow_negative_numbers = true, help_heading = "Range reduction")]
    slack: Option<Decimal>,
    /// Recode x to radix 4 first, which halves the terms of a tree or array
    #[arg(long, help_heading = "Range reduction")]
    booth: bool,
    /// Take x or the angle one bit a transfer, most significant first
    #[arg(long, help_heading = "Range reduction")]
    serial: bool,

    /// Keep the state in carry-save form, and choose digits from a short estimate
    #[arg(long, help_heading = "Architecture")]
    redundant: bool,
    /// Search longer for a smaller core, by trying every input where they have up to 20 bits [default: up to 16]
    #[arg(long, help_heading = "Architecture")]
    thorough: bool,
    /// How the steps are spread over time [default: pipelined]
    #[arg(long, ignore_case = true, help_heading = "Architecture")]
    arch: Option<Arch>,
    /// Steps a cycle, when iterative [default: 1]
    #[arg(long, value_name = "K", allow_negative_numbers = true, help_heading = "Architecture")]
    unroll: Option<usize>,
    /// Add so many bits a cycle, 1 to 8, for the smallest and slowest iterative sincos
    #[arg(long, value_name = "BITS", allow_negative_numbers = true, help_heading = "Architecture")]
    digit_serial: Option<usize>,
    /// Clock edges from sample to result, up to 1024 [default: about one adder a stage]
    #[arg(long, value_name = "N", allow_negative_numbers = true, help_heading = "Architecture")]
    latency: Option<usize>,
    /// Place registers to reach this clock on --target, instead of --latency
    #[arg(long, value_name = "F", allow_negative_numbers = true, help_heading = "Architecture")]
    mhz: Option<f64>,
    /// The family of devices, whose area and delays the plan is chosen by [default: ice40, with a core that suits xc7 too]
    #[arg(long, ignore_case = true, help_heading = "Architecture")]
    target: Option<Target>,
    /// What the choice of a plan favours [default: area]
    #[arg(long, ignore_case = true, help_heading = "Architecture")]
    goal: Option<Goal>,
    /// Spend hard multipliers where they save logic
    #[arg(long, help_heading = "Architecture")]
    dsp: bool,
    /// Spend block RAM where it saves logic
    #[arg(long, help_heading = "Architecture")]
    bram: bool,
    /// Use at most N hard multipliers, and the fewest LUTs with those
    #[arg(long, value_name = "N", allow_negative_numbers = true, help_heading = "Architecture")]
    max_dsps: Option<usize>,
    /// Use at most N blocks of RAM, and the fewest LUTs with those; on xc7 a block has 18 kilobits
    #[arg(long, value_name = "N", allow_negative_numbers = true, help_heading = "Architecture")]
    max_rams: Option<usize>,
}

fn set_ports(ports: &mut BTreeMap<String, Format>, given: &[Port]) -> Result<()> {
    for (at, (name, format)) in given.iter().enumerate() {
        if given[..at].iter().any(|(earlier, _)| earlier == name) {
            refuse!("the port `{}` is given twice; remove one", excerpt(name));
        }
        ports.retain(|known, _| !known.trim().eq_ignore_ascii_case(name));
        ports.extend(format.map(|format| (name.clone(), format)));
    }
    Ok(())
}

impl CoreOptions {
    /// Lays the flags that were given over a spec.
    pub fn apply(self, spec: &mut Spec) -> Result<()> {
        // A width speaks for every port, so it also replaces the formats of a spec file.
        if self.width.is_some() || self.format.is_some() {
            (spec.width, spec.format) = (self.width, self.format);
            spec.inputs.clear();
        }
        if self.width.is_some() || self.format.is_some() || self.fit {
            spec.fitted.clear();
            spec.outputs.clear();
        }
        // These two exclude each other, so either flag replaces both.
        if self.latency.is_some() || self.mhz.is_some() {
            (spec.latency, spec.mhz) = (self.latency, self.mhz);
        }
        // So do these.
        if self.max_error.is_some() || self.round.is_some() {
            (spec.max_error, spec.max_error_unit, spec.round) = (None, None, self.round);
        }
        if let Some(Tolerance { figure, unit }) = self.max_error {
            (spec.max_error, spec.max_error_unit) = (Some(figure), Some(unit));
        }
        if let Some((name, _)) = self.input.iter().find(|(_, format)| format.is_none()) {
            refuse!("only an output can be auto; give the input `{}` a format, such as fix16_15", excerpt(name));
        }
        spec.expr = self.expr_file.as_deref().map(read_text).transpose()?.or(self.expr).or(spec.expr.take());
        let points = self.points.map(|path| crate::files::read_points(&path, self.columns.as_deref())).transpose()?;
        spec.points = points.or(spec.points.take());
        spec.domain = Domain::joined(self.domain).or(spec.domain.take());
        spec.order_ports(self.input.iter().chain(&self.output).map(|(name, _)| name.clone()));
        set_ports(&mut spec.inputs, &self.input)?;
        set_ports(&mut spec.outputs, &self.output)?;
        spec.fitted.retain(|fitted| self.output.iter().all(|(name, _)| !fitted.trim().eq_ignore_ascii_case(name)));
        spec.fitted.extend(self.output.into_iter().filter(|(_, format)| format.is_none()).map(|(name, _)| name));
        spec.fit |= self.fit;
        spec.flags |= self.flags;
        spec.symmetric |= self.symmetric;
        if !self.only.is_empty() {
            spec.only = self.only;
        }
        spec.clock_enable |= self.clock_enable;
        spec.saturation_flag |= self.saturation_flag;
        spec.tuser_flags |= self.tuser_flags;
        spec.booth |= self.booth;
        spec.serial |= self.serial;
        spec.redundant |= self.redundant;
        spec.thorough |= self.thorough;
        spec.dsp |= self.dsp;
        spec.bram |= self.bram;
        macro_rules! lay_over {
            ($($option:ident),*) => { $(spec.$option = self.$option.or(spec.$option.take());)* };
        }
        lay_over!(
            max_dsps,
            max_rams,
            angle,
            interface,
            method,
            specials,
            subnormals,
            interpolate,
            gain,
            min_magnitude,
            reset,
            user_width,
            tone,
            lanes,
            max_eccentricity,
            min_eccentricity,
            scale,
            amplitude,
            constant,
            range,
            slack,
            arch,
            unroll,
            digit_serial,
            target,
            goal
        );
        Ok(())
    }
}
