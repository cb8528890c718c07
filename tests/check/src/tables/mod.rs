// SPDX-License-Identifier: GPL-2.0

//! The tables that are made from the driver's entries. `make check` compares them with their files,
//! and `make tables` rewrites them there.

mod manual;
pub(crate) mod u_boot;

use crate::{
    run::{
        require,
        Verdict, //
    },
    sweep::Tally, //
};
use std::{
    fs,
    ops::Range,
    path::PathBuf, //
};

/// Consecutive rows in a file. Each is one line, unless a line break separates its cells.
struct Table {
    /// From the top of the project.
    file: &'static str,
    /// The last line before the rows, blank lines aside. The file has it once.
    heading: String,
    /// What starts a row, separates its cells, and ends it.
    punctuation: [&'static str; 3],
    columns: &'static [&'static str],
    /// The first cell names the row.
    rows: Vec<Vec<String>>,
}

impl Table {
    fn path(&self) -> PathBuf {
        [env!("CARGO_MANIFEST_DIR"), "../..", self.file]
            .iter()
            .collect()
    }

    /// Splits a text into lines, but keeps those of one row together.
    fn lines(&self, text: &str) -> Vec<String> {
        let [start, separator, _] = self.punctuation;
        let indent = separator
            .split_once('\n')
            .map(|(_, rest)| rest.trim_end_matches(' '));
        let mut lines: Vec<String> = Vec::new();
        for line in text.lines() {
            let goes_on = indent.is_some_and(|indent| line.starts_with(indent));
            match lines.last_mut() {
                Some(row) if goes_on && row.starts_with(start) => *row += &format!("\n{line}"),
                _ => lines.push(line.into()),
            }
        }
        lines
    }

    /// The lines of the file, and which of them are rows.
    fn read(&self) -> Result<(Vec<String>, Range<usize>), String> {
        let text = fs::read_to_string(self.path()).map_err(|error| error.to_string())?;
        let lines = self.lines(&text);
        let heading = lines.iter().position(|line| *line == self.heading);
        let mut start = 1 + heading.ok_or_else(|| format!("no line is '{}'", self.heading))?;
        start += lines[start..].iter().take_while(|l| l.is_empty()).count();
        let is_row = |line: &&String| line.starts_with(self.punctuation[0]);
        let end = start + lines[start..].iter().take_while(is_row).count();
        Ok((lines, start..end))
    }

    fn cells<'a>(&self, line: &'a str) -> Vec<&'a str> {
        let [start, separator, end] = self.punctuation;
        let line = line.strip_prefix(start).unwrap_or(line);
        let line = line.strip_suffix(end).unwrap_or(line);
        line.split(separator).collect()
    }

    fn compare(&self) -> Verdict {
        let (lines, rows) = self.read()?;
        let mut found = lines[rows].iter().map(|line| self.cells(line));
        for row in &self.rows {
            let name = &row[0];
            let cells = found.next().filter(|cells| cells[0] == name);
            let cells = cells.ok_or_else(|| format!("the row of {name} is not in its place"))?;
            for (i, (column, wanted)) in self.columns.iter().zip(row).enumerate() {
                let cell = cells.get(i).copied().unwrap_or_default();
                require(cell == wanted, || {
                    format!("{name}, {column}: the file has '{cell}', the entry gives '{wanted}'")
                })?;
            }
            require(cells.len() == row.len(), || {
                format!("the row of {name} has too many cells")
            })?;
        }
        match found.next() {
            Some(cells) => Err(format!("{} has no entry", cells[0])),
            None => Ok(()),
        }
    }

    fn rewrite(&self) -> Verdict {
        let [start, separator, end] = self.punctuation;
        let (mut lines, rows) = self.read()?;
        let line = |row: &Vec<String>| format!("{start}{}{end}", row.join(separator));
        lines.splice(rows, self.rows.iter().map(line));
        fs::write(self.path(), lines.join("\n") + "\n").map_err(|error| error.to_string())
    }
}

fn all() -> Vec<Table> {
    let mut tables = manual::tables();
    tables.extend(u_boot::tables());
    tables
}

pub fn compare() -> Tally {
    let mut tally = Tally::default();
    for table in all() {
        let advise = |fault| format!("{fault}; 'make tables' rewrites the table");
        tally.add(table.file, table.compare().map_err(advise));
    }
    tally.add("u-boot", u_boot::rows_suffice());
    tally
}

/// Rewrites the tables that differ.
pub fn rewrite() -> Verdict {
    for table in all().iter().filter(|table| table.compare().is_err()) {
        let file = table.file;
        table
            .rewrite()
            .map_err(|fault| format!("{file}: {fault}"))?;
        println!("rewrote a table in {file}");
    }
    Ok(())
}
