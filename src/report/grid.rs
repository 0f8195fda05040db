//! Tables and paragraphs that fit a terminal.

const GAP: usize = 2;
const GROUP_GAP: usize = 4;
const INDENT: &str = "  ";

/// A table by columns. One too wide is cut into blocks, each of which repeats the leading columns.
#[derive(Default)]
pub struct Grid {
    pub leading: Vec<Column>,
    pub groups: Vec<Group>,
}

/// Columns that stay together, under a title that may be empty.
pub struct Group {
    pub title: String,
    pub columns: Vec<Column>,
}

pub struct Column {
    /// The heading, then the rows.
    cells: Vec<String>,
    is_left_aligned: bool,
}

impl Column {
    pub fn left(heading: impl Into<String>, cells: impl IntoIterator<Item = String>) -> Self {
        Self {
            cells: std::iter::once(heading.into()).chain(cells).collect(),
            is_left_aligned: true,
        }
    }

    pub fn right(heading: impl Into<String>, cells: impl IntoIterator<Item = String>) -> Self {
        Self {
            is_left_aligned: false,
            ..Self::left(heading, cells)
        }
    }

    fn width(&self) -> usize {
        self.cells
            .iter()
            .map(|cell| length(cell))
            .max()
            .unwrap_or(0)
    }
}

impl Group {
    fn width(&self) -> usize {
        span(&self.columns).max(length(&self.title))
    }
}

impl Grid {
    /// A table that is never cut.
    pub fn plain(columns: Vec<Column>) -> Self {
        Self {
            leading: columns,
            groups: Vec::new(),
        }
    }

    pub fn render(&self, width: usize) -> String {
        let room = width.saturating_sub(INDENT.len() + span(&self.leading));
        let mut blocks: Vec<Vec<&Group>> = vec![Vec::new()];
        let mut used = 0;
        for group in &self.groups {
            let needed = GROUP_GAP + group.width();
            if used > 0 && used + needed > room {
                blocks.push(Vec::new());
                used = 0;
            }
            used += needed;
            blocks
                .last_mut()
                .into_iter()
                .for_each(|block| block.push(group));
        }
        blocks
            .iter()
            .map(|groups| self.block(groups))
            .collect::<Vec<_>>()
            .join("\n")
    }

    fn block(&self, groups: &[&Group]) -> String {
        let mut lines = Vec::new();
        let gap = " ".repeat(GROUP_GAP);
        if groups.iter().any(|group| !group.title.is_empty()) {
            let titles = groups
                .iter()
                .map(|group| format!("{gap}{:^1$}", group.title, group.width()));
            lines.push(" ".repeat(span(&self.leading)) + &titles.collect::<String>());
        }
        let columns = self
            .leading
            .iter()
            .chain(groups.iter().flat_map(|group| &group.columns));
        for row in 0..columns.map(|column| column.cells.len()).max().unwrap_or(0) {
            let cells = groups
                .iter()
                .map(|group| format!("{gap}{:>1$}", line(&group.columns, row), group.width()));
            lines.push(line(&self.leading, row) + &cells.collect::<String>());
        }
        lines
            .iter()
            .map(|line| format!("{INDENT}{}\n", line.trim_end()))
            .collect()
    }
}

fn line(columns: &[Column], row: usize) -> String {
    let cell = |column: &Column| {
        let (text, width) = (
            column.cells.get(row).map_or("", String::as_str),
            column.width(),
        );
        if column.is_left_aligned {
            format!("{text:<width$}")
        } else {
            format!("{text:>width$}")
        }
    };
    columns
        .iter()
        .map(cell)
        .collect::<Vec<_>>()
        .join(&" ".repeat(GAP))
}

fn span(columns: &[Column]) -> usize {
    columns
        .iter()
        .map(|column| column.width() + GAP)
        .sum::<usize>()
        .saturating_sub(GAP)
}

fn length(text: &str) -> usize {
    text.chars().count()
}

/// `text` after `lead`, broken at blanks, with later lines set in as far as the first.
pub fn paragraph(lead: &str, text: &str, width: usize) -> String {
    let margin = " ".repeat(length(lead));
    let options = textwrap::Options::new(width.max(margin.len() + 20))
        .initial_indent(lead)
        .subsequent_indent(&margin)
        .word_separator(textwrap::WordSeparator::AsciiSpace)
        .word_splitter(textwrap::WordSplitter::NoHyphenation)
        .wrap_algorithm(textwrap::WrapAlgorithm::FirstFit)
        .break_words(false);
    textwrap::fill(text, options) + "\n"
}

/// "1 test", "3 tests".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// At most `most` items, evenly spread, with the first and the last among them.
pub fn spread<T: Clone>(items: &[T], most: usize) -> Vec<T> {
    if items.len() <= most {
        return items.to_vec();
    }
    (0..most)
        .map(|place| items[place * (items.len() - 1) / (most - 1).max(1)].clone())
        .collect()
}
