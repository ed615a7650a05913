//! A sweep as files: JSON, CSV and its page.

use super::{Point, Report, page::html};
use crate::flow::Shard;

impl Report {
    /// A shard gives only its JSON, to be merged.
    pub fn files(&self) -> Vec<(String, String)> {
        let json = serde_json::to_string_pretty(self).expect("plain data") + "\n";
        match self.shard {
            Shard::WHOLE => {
                vec![("sweep.json".into(), json), ("sweep.csv".into(), self.csv()), ("sweep.html".into(), html(self))]
            }
            Shard { index, count } => vec![(format!("shard-{index}-of-{count}.json"), json)],
        }
    }

    fn csv(&self) -> String {
        // A spreadsheet would take a cell that starts with one of these for a formula.
        let as_text =
            |cell: String| if cell.starts_with(['=', '+', '-', '@', '\t', '\r']) { format!("'{cell}") } else { cell };
        let cells = |point: &Point| {
            let verdicts = [("pareto", point.pareto), ("best", self.best == Some(point.index))]
                .map(|(name, is)| (name, is.to_string()));
            let texts = [("trouble", point.trouble().unwrap_or_default()), ("command", point.command.clone())];
            let accuracy = [("accuracy", point.accuracy.clone().unwrap_or_default())];
            [&[("point", point.label.clone())][..], &point.figures(), &verdicts, &texts, &accuracy].concat()
        };
        let mut writer = csv::Writer::from_writer(Vec::new());
        let header: Vec<String> = cells(&Point::default()).into_iter().map(|(name, _)| name.to_owned()).collect();
        let rows = self.points.iter().map(|point| cells(point).into_iter().map(|(_, cell)| as_text(cell)).collect());
        std::iter::once(header)
            .chain(rows)
            .for_each(|row: Vec<String>| writer.write_record(row).expect("writing to memory"));
        String::from_utf8(writer.into_inner().expect("writing to memory")).expect("text")
    }
}
