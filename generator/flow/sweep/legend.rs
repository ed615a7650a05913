//! Which swept option shows as colour, which as shape and which as size.

use super::{Point, accuracy};
use crate::emit::chart::{SHAPES, Style};
use serde_json::{Value, json};

const MOST_SIZES: usize = 5;

struct Swept<'a> {
    name: &'a str,
    /// `None` stands for the points that the option does not apply to.
    values: Vec<Option<&'a str>>,
}

impl Swept<'_> {
    fn is_numeric(&self) -> bool {
        self.values.iter().flatten().all(|value| value.parse::<f64>().is_ok())
    }
}

/// Each channel holds an index into the options.
pub(super) struct Legend<'a> {
    options: Vec<Swept<'a>>,
    colour: Option<usize>,
    shape: Option<usize>,
    size: Option<usize>,
}

impl<'a> Legend<'a> {
    pub fn new(points: &[&'a Point]) -> Legend<'a> {
        let mut options: Vec<Swept> = Vec::new();
        for (name, _) in points.iter().flat_map(|point| &point.options) {
            // Each target has plots of its own.
            let is_panel = name == "target" && points.iter().any(|point| point.synth.is_some());
            if !is_panel && options.iter().all(|known| known.name != name) {
                let mut seen = std::collections::HashSet::new();
                let mut values: Vec<_> =
                    points.iter().map(|point| point.option(name)).filter(|value| seen.insert(*value)).collect();
                values.sort_by_key(Option::is_none);
                options.push(Swept { name, values });
            }
        }
        // Colour goes to an option of accuracy, so that each front has one colour. Size suits numbers best.
        options.sort_by_key(|option| (!accuracy::depends_on(option.name), std::cmp::Reverse(option.values.len())));
        let others = |most: usize| {
            let options = &options;
            (1..options.len()).filter(move |&at| options[at].values.len() <= most)
        };
        let colour = (!options.is_empty()).then_some(0);
        let shape = others(SHAPES.len()).min_by_key(|&at| options[at].is_numeric());
        let size = others(MOST_SIZES).find(|&at| Some(at) != shape);
        Legend { shape: shape.or(colour), colour, size, options }
    }

    /// The option that colour shows, if it is one of accuracy.
    pub fn leading(&self) -> Option<&str> {
        self.options.first().map(|option| option.name).filter(|name| accuracy::depends_on(name))
    }

    /// From the index of the value of each option that is to show.
    fn style_of(&self, value: impl Fn(usize) -> Option<usize>) -> Style {
        let shown = |channel: Option<usize>| channel.and_then(|at| Some((value(at)?, self.options[at].values.len())));
        Style {
            shape: SHAPES[shown(self.shape).map_or(0, |(at, _)| at % SHAPES.len())],
            size: shown(self.size).map_or(1.0, |(at, count)| (70 + 80 * at / (count - 1).max(1)) as f64 / 100.0),
            ..shown(self.colour).map_or(Style::plain(), |(at, count)| Style::nth(at, count))
        }
    }

    fn value(&self, point: &Point, at: usize) -> Option<usize> {
        let own = point.option(self.options[at].name);
        self.options[at].values.iter().position(|value| *value == own)
    }

    pub fn style(&self, point: &Point) -> Style {
        self.style_of(|at| self.value(point, at))
    }

    /// The index of each option's value, for the options in which some points agree.
    fn shared(&self, points: &[&Point]) -> Vec<Option<usize>> {
        let shared = |at: usize| {
            self.value(points[0], at).filter(|&value| points.iter().all(|point| self.value(point, at) == Some(value)))
        };
        (0..self.options.len()).map(shared).collect()
    }

    /// The style of a line through some points, of which there must be one.
    pub fn line_style(&self, points: &[&Point]) -> Style {
        let shared = self.shared(points);
        Style { size: 0.8, ..self.style_of(|at| shared[at]) }
    }

    /// The CSS classes by which the legend's boxes fade whatever stands for all these points.
    pub fn classes(&self, points: &[&Point]) -> String {
        let classes = self.shared(points).into_iter().enumerate().filter_map(|(at, value)| Some(class(at, value?)));
        classes.collect::<Vec<_>>().join(" ")
    }

    /// For the page. An option that no channel is left for still has its boxes.
    pub fn rows(&self) -> Value {
        let row = |(at, option): (usize, &Swept)| {
            let shows = [self.colour, self.shape, self.size].contains(&Some(at));
            let entry = |(index, value): (usize, &Option<&str>)| {
                let style = shows.then(|| self.style_of(|other| (other == at).then_some(index)));
                json!({"value": value.unwrap_or("does not apply"), "class": class(at, index), "style": style})
            };
            json!({"name": option.name, "entries": option.values.iter().enumerate().map(entry).collect::<Value>()})
        };
        self.options.iter().enumerate().map(row).collect()
    }
}

fn class(option: usize, value: usize) -> String {
    format!("option{option}-{value}")
}
