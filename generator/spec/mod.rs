//! What the user asks for. Flags, spec files and the Rust API all fill one [`Spec`], which is checked once.

mod domain;
mod form;
mod identifier;
mod method;
mod points;
mod tolerance;

pub use domain::Domain;
pub use form::{Arch, Form, Goal, Interface, Reset};
pub(crate) use identifier::{check_entity_name, check_module_name, is_keyword, is_vhdl_name};
pub(crate) use method::{FunctionOption, Method};
pub use points::{Interpolation, Points};
pub use tolerance::ErrorUnit;
pub(crate) use tolerance::Tolerance;

use crate::{
    choice::choice,
    number::{AngleUnit, Constant, Decimal, Format, Interval, Real, Round},
    technology::Target,
};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

choice! {
    /// Whether `rotate` and `polar` remove the CORDIC gain.
    Gain {
        /// Results have their true size
        #[default] Unit = "unit",
        /// The gain stays in, and the manifest states it
        Raw = "raw",
    }
}

choice! {
    /// What floating ports do with zeros, infinities, NaNs and poles.
    Specials {
        /// An input that is infinite, NaN or a pole raises out_invalid
        #[default] Invalid = "invalid",
        /// As in the C library: zeros keep their sign, and out_invalid means NaN
        Ieee = "ieee",
    }
}

choice! {
    /// What floating ports do with the numbers below the least normal one.
    Subnormals {
        /// They are read and written as IEEE 754 has them
        #[default] Keep = "keep",
        /// They are read as zero, and a result among them is zero
        Flush = "flush",
    }
}

choice! {
    /// A file to write beside the Verilog and the manifest.
    Emit {
        /// The clock constraint for Vivado
        #[default] Xdc = "xdc",
        /// The clock constraint in SDC
        Sdc = "sdc",
        /// The clock constraint for nextpnr-ice40
        Pcf = "pcf",
        /// The clock constraint for nextpnr-ecp5 and Diamond
        Lpf = "lpf",
        /// NAME.core for FuseSoC, with the test bench
        Core = "core" | "fusesoc",
        /// NAME_tb.v, a self-checking test bench
        Testbench = "tb" | "testbench" | "test-bench",
        /// NAME.h, a bit-exact model in C
        C = "h" | "c",
        /// NAME.py, a bit-exact model in Python
        Python = "py" | "python",
        /// NAME.veo, a Verilog instantiation template
        Veo = "veo" | "verilog",
        /// NAME.vho, a VHDL instantiation template
        Vho = "vho",
        /// NAME.html, a data sheet
        Datasheet = "html" | "datasheet" | "data-sheet",
        /// Every kind; the constraints only with --mhz
        All = "all",
        /// NAME.vhd, the core in VHDL-2008, with NAME.vho; the test bench and NAME.core then come in VHDL too
        Vhdl = "vhdl",
        /// NAME_amaranth.py, an Amaranth component with stream interfaces
        Amaranth = "amaranth",
    }
}

choice! {
    /// Where `reduce` puts its remainder.
    Remainder {
        /// From -C/2 to C/2
        #[default] Symmetric = "symmetric",
        /// From 0 to C
        Positive = "positive",
    }
}

/// A request for a core. Each field is the option of `generate` with the same name; `None` takes its default.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Spec {
    pub function: String,
    pub expr: Option<String>,
    /// Flags and files may name a file that holds them.
    pub points: Option<Points>,
    pub interpolate: Option<Interpolation>,
    pub domain: Option<Domain>,
    pub name: Option<String>,
    pub width: Option<u64>,
    #[serde(alias = "input")]
    pub inputs: BTreeMap<String, Format>,
    #[serde(alias = "output")]
    pub outputs: BTreeMap<String, Format>,
    /// The order of a formula's ports. Flags and files give it by the order in which they list them.
    pub port_order: Vec<String>,
    pub format: Option<Format>,
    pub fit: bool,
    /// The outputs that flags and files give as `auto`.
    pub fitted: Vec<String>,
    pub only: Vec<String>,
    pub angle: Option<AngleUnit>,
    pub method: Option<String>,
    pub max_error: Option<Decimal>,
    /// Flags and files write it after the figure, as in `1e-3abs`.
    pub max_error_unit: Option<ErrorUnit>,
    pub round: Option<Round>,
    pub specials: Option<Specials>,
    pub subnormals: Option<Subnormals>,
    pub flags: bool,
    pub symmetric: bool,
    pub gain: Option<Gain>,
    pub min_magnitude: Option<Decimal>,
    pub max_eccentricity: Option<Decimal>,
    pub min_eccentricity: Option<Decimal>,
    pub scale: Option<Constant>,
    pub amplitude: Option<Constant>,
    pub constant: Option<Constant>,
    pub range: Option<Remainder>,
    pub slack: Option<Decimal>,
    pub booth: bool,
    pub redundant: bool,
    pub thorough: bool,
    pub serial: bool,
    pub arch: Option<Arch>,
    pub unroll: Option<usize>,
    pub digit_serial: Option<usize>,
    pub latency: Option<usize>,
    pub mhz: Option<f64>,
    pub target: Option<Target>,
    pub goal: Option<Goal>,
    pub interface: Option<Interface>,
    pub reset: Option<Reset>,
    pub clock_enable: bool,
    pub user_width: Option<usize>,
    pub saturation_flag: bool,
    pub tuser_flags: bool,
    pub tone: Option<Decimal>,
    pub lanes: Option<usize>,
    pub dsp: bool,
    pub bram: bool,
    pub max_dsps: Option<usize>,
    pub max_rams: Option<usize>,
    pub emit: Vec<Emit>,
}

/// Whether an output's format is left to fit the inputs.
pub(crate) fn is_auto(format: &str) -> bool {
    format.trim().eq_ignore_ascii_case("auto")
}

impl Spec {
    /// A request for a function, with every option at its default.
    pub fn new(function: &str) -> Spec {
        Spec { function: function.to_owned(), ..Spec::default() }
    }

    /// The constant of `reduce`.
    pub(crate) fn modulus(&self) -> Constant {
        self.constant.clone().unwrap_or_else(|| "pi/2".parse().expect("a constant"))
    }

    /// The factor of `sincos` and `nco`, to `bits` significant bits.
    pub(crate) fn amplitude(&self, bits: i32) -> Real {
        self.amplitude.as_ref().map_or(Real::ONE, |amplitude| amplitude.to_real(bits))
    }

    /// Where `reduce` promises its remainder to lie.
    pub(crate) fn remainders(&self, bits: i32) -> Interval {
        let modulus = self.modulus().to_real(bits);
        let is_positive = self.range == Some(Remainder::Positive);
        let range = if is_positive { Interval::new(0, modulus) } else { Interval::symmetric(modulus >> 1) };
        range.widened(&self.slack.as_ref().map_or(Real::ZERO, |slack| slack.to_real(64)))
    }

    /// Whether an output is to get a format that fits the inputs.
    pub(crate) fn fits(&self, output: &str) -> bool {
        let is_it = |name: &String| name.trim().eq_ignore_ascii_case(output);
        self.fitted.iter().any(is_it) || self.fit && !self.outputs.keys().any(is_it)
    }

    /// Whether every format is left to `--width`.
    pub(crate) fn is_bare(&self) -> bool {
        self.inputs.is_empty()
            && self.outputs.is_empty()
            && self.format.is_none()
            && self.scale.is_none()
            && self.expr.is_none()
            && self.points.is_none()
    }

    pub(crate) fn tolerance(&self) -> Tolerance {
        let unit = self.max_error.as_ref().and(self.max_error_unit).unwrap_or_default();
        Tolerance { figure: self.max_error.clone().unwrap_or(Decimal::from(1)), unit }
    }

    /// The options that are set, by their keys in a spec file.
    pub(crate) fn options(&self) -> serde_json::Map<String, serde_json::Value> {
        use serde_json::Value;
        let Ok(Value::Object(mut options)) = serde_json::to_value(self) else { unreachable!("a spec is an object") };
        if options.shift_remove("max_error_unit").is_some() && self.max_error.is_some() {
            options["max_error"] = self.tolerance().to_string().into();
        }
        options.retain(|_, value| match value {
            Value::Null | Value::Bool(false) => false,
            Value::Array(items) => !items.is_empty(),
            Value::Object(entries) => !entries.is_empty(),
            _ => true,
        });
        options
    }

    /// Reads a spec from JSON. Keys may be spelled as the flags are.
    pub fn from_json(json: serde_json::Value) -> crate::Result<Spec> {
        Spec::of_keys(Spec::keys_of(json)?)
    }

    fn of_keys(mut options: serde_json::Map<String, serde_json::Value>) -> crate::Result<Spec> {
        if let Some(serde_json::Value::String(text)) = options.get("max_error") {
            let Tolerance { figure, unit } = text.parse()?;
            options["max_error"] = figure.to_string().into();
            options.extend((unit != ErrorUnit::Ulp).then(|| ("max_error_unit".to_owned(), unit.to_string().into())));
        }
        let listed =
            ["inputs", "outputs"].iter().filter_map(|side| options.get(*side)?.as_object()).flat_map(|it| it.keys());
        let listed: Vec<String> = listed.cloned().collect();
        if let Some(serde_json::Value::Object(outputs)) = options.get_mut("outputs") {
            let is_auto = |format: &serde_json::Value| format.as_str().is_some_and(is_auto);
            let fitted: Vec<String> =
                outputs.iter().filter(|(_, format)| is_auto(format)).map(|(name, _)| name.clone()).collect();
            outputs.retain(|_, format| !is_auto(format));
            options.extend((!fitted.is_empty()).then(|| ("fitted".to_owned(), fitted.into())));
        }
        let mut spec: Spec =
            serde_json::from_value(options.into()).map_err(|cause| crate::Error::Request(cause.to_string()))?;
        spec.order_ports(listed);
        Ok(spec)
    }

    /// Puts these ports of a formula after those that have a place already.
    pub(crate) fn order_ports(&mut self, names: impl IntoIterator<Item = String>) {
        for name in names.into_iter().filter(|_| self.expr.is_some()) {
            if !self.port_order.iter().any(|known| known.trim().eq_ignore_ascii_case(name.trim())) {
                self.port_order.push(name);
            }
        }
    }

    /// The checked entries of a spec in JSON, under the names of its fields.
    pub(crate) fn keys_of(json: serde_json::Value) -> crate::Result<serde_json::Map<String, serde_json::Value>> {
        use crate::error::{Error, refuse};
        use serde_json::Value;
        let (Value::Object(given), Ok(Value::Object(known))) = (json, serde_json::to_value(Spec::default())) else {
            refuse!("a spec is a JSON object, such as {{\"function\": \"sincos\", \"width\": 16}}");
        };
        let mut options = serde_json::Map::new();
        for (written, value) in given {
            let mut key = written.trim().to_lowercase().replace('-', "_");
            if key == "input" || key == "output" {
                key.push('s');
            }
            if !known.contains_key(&key) {
                return Err(Error::unknown("key", &written, known.keys().map(String::as_str)));
            }
            // One key at a time, so that the message can name it.
            if let Err(cause) = Spec::of_keys([(key.clone(), value.clone())].into_iter().collect()) {
                refuse!("key `{key}`: {cause}");
            }
            if options.insert(key.clone(), value).is_some() {
                refuse!("key `{key}` is given twice; remove one");
            }
        }
        Ok(options)
    }

    /// The shell command that makes this request.
    pub(crate) fn command(&self) -> String {
        use serde_json::Value;
        let word = |value: &Value| match value {
            Value::Number(number) => number.as_f64().unwrap_or_default().to_string(),
            other => other.as_str().unwrap_or_default().to_owned(),
        };
        let mut words = vec![self.function.clone()];
        for (key, value) in self.options().iter().filter(|(key, _)| !["function", "port_order"].contains(&key.as_str()))
        {
            let flag = format!("--{}", key.replace('_', "-"));
            match value {
                Value::Object(ports) => {
                    let mut ports: Vec<_> = ports.iter().collect();
                    ports.sort_by_key(|(port, _)| self.port_order.iter().position(|it| it.eq_ignore_ascii_case(port)));
                    for (port, format) in ports {
                        words.extend([flag.trim_end_matches('s').to_owned(), format!("{port}={}", word(format))]);
                    }
                }
                // They are too many for a command, and the manifest has them.
                Value::Array(_) if key == "points" => {
                    words.splice(
                        1..1,
                        ["--spec".to_owned(), format!("{}.json", self.name.as_deref().unwrap_or("NAME"))],
                    );
                }
                Value::Array(ports) if key == "fitted" => {
                    words.extend(ports.iter().flat_map(|port| ["--output".to_owned(), format!("{}=auto", word(port))]))
                }
                Value::Array(items) => words.extend([flag, items.iter().map(word).collect::<Vec<_>>().join(",")]),
                Value::Bool(_) => words.push(flag),
                // A line may be broken at any space.
                Value::String(text) if key == "expr" => words.extend([flag, text.split_whitespace().collect()]),
                _ => words.extend([flag, word(value)]),
            }
        }
        let quote = |word: &String| match word
            .chars()
            .all(|letter| letter.is_ascii_alphanumeric() || "-_=,./+%:".contains(letter))
        {
            true => word.clone(),
            false => shlex::try_quote(word).unwrap_or_default().into_owned(),
        };
        format!("shiftadd generate {}", words.iter().map(quote).collect::<Vec<_>>().join(" "))
    }
}
