//! A group's figures as a Markdown table, printed a row at a time.

use crate::measure::Fallible;

const FIRST_WIDTH: usize = 34;

pub struct Table<'a> {
    group: &'static str,
    columns: Vec<&'static str>,
    /// A row is measured if its `group/name` contains one of these, or if there are none.
    filters: &'a [String],
    pub rows: usize,
    pub failures: usize,
}

impl<'a> Table<'a> {
    pub fn new(group: &'static str, filters: &'a [String]) -> Self {
        Self { group, columns: Vec::new(), filters, rows: 0, failures: 0 }
    }

    /// Starts a table. Its heading is printed with its first row.
    pub fn columns(&mut self, columns: &[&'static str]) {
        self.columns = columns.to_vec();
    }

    pub fn wants(&self, name: &str) -> bool {
        let name = format!("{}/{name}", self.group);
        self.filters.is_empty() || self.filters.iter().any(|filter| name.contains(filter))
    }

    pub fn row(&mut self, name: &str, measure: impl FnOnce() -> Fallible<Vec<String>>) {
        if self.wants(name) {
            self.print(name, measure());
        }
    }

    /// Prints a row whatever the filters are.
    pub fn print(&mut self, name: &str, cells: Fallible<Vec<String>>) {
        if !self.columns.is_empty() {
            let columns: Vec<String> = self.columns.drain(..).map(String::from).collect();
            println!("\n{}", line(self.group, &columns));
            println!("{}", line(&"-".repeat(FIRST_WIDTH), &vec!["----------:".to_owned(); columns.len()]));
        }
        self.rows += 1;
        match cells {
            Ok(cells) => println!("{}", line(name, &cells)),
            Err(error) => {
                self.failures += 1;
                eprintln!("{}/{name}: {error}", self.group);
            }
        }
    }
}

fn line(first: &str, cells: &[String]) -> String {
    cells.iter().fold(format!("| {first:FIRST_WIDTH$} |"), |line, cell| format!("{line} {cell:>11} |"))
}
