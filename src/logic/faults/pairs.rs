//! A list of bridges, as lines or as a spreadsheet's table, to pairs of nets.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::path::Path;

use crate::diagnostic::{Diagnostic, Result};
use crate::logic::netlist::{NetId, Netlist};
use crate::store::{Document, is_padding};

const HEADINGS: [&str; 8] = [
    "net",
    "node",
    "first",
    "second",
    "victim",
    "aggressor",
    "from",
    "to",
];

type Nets<'a> = HashMap<&'a str, NetId>;
/// A line's place in the file, and the names on it.
type Row = (Range<usize>, Vec<String>);

/// Each line names two nets, apart by blanks, `~`, a comma or a semicolon. The first may be a header instead.
pub fn read_pairs(path: &Path, netlist: &Netlist) -> Result<Vec<[NetId; 2]>> {
    let document = Document::read(path)?;
    let nets = netlist.nets_by_name();
    let (mut pairs, mut known) = (Vec::new(), HashSet::new());
    for (range, names) in table(&document, &nets).unwrap_or_else(|| lines(&document, &nets)) {
        let span = document.span(&range);
        let net = |name: &str| {
            nets.get(name).copied().ok_or_else(|| {
                Diagnostic::new(format!("`{}` has no net named `{name}`", netlist.name))
                    .at(&span, "in this bridge")
                    .suggest(name, nets.keys().copied())
            })
        };
        let [a, b] = &names[..] else {
            return Err(
                Diagnostic::new("a bridge is a line with the names of two nets")
                    .at(&span, format!("this has {}", names.len())),
            );
        };
        let (a, b) = (net(a)?, net(b)?);
        if a == b {
            return Err(
                Diagnostic::new("a bridge joins two different nets").at(&span, "these are one net")
            );
        }
        if known.insert((a.min(b), a.max(b))) {
            pairs.push([a, b]);
        }
    }
    if pairs.is_empty() {
        return Err(
            Diagnostic::new(format!("`{}` lists no bridge", path.display()))
                .hint("give two nets on each line"),
        );
    }
    Ok(pairs)
}

/// A table with titles above it or further columns. Just two headings may be those of nets, and no net may be named
/// above them, since that may be a bridge that would be lost.
fn table(document: &Document, nets: &Nets) -> Option<Vec<Row>> {
    let sheet = document.sheet(|word| is_heading(word, nets))?;
    let header = &sheet.header;
    let columns = (0..header.fields.len()).filter(|&column| is_heading(header.text(column), nets));
    let columns: [usize; 2] = columns.collect::<Vec<_>>().try_into().ok()?;
    let names_net = |text: &str| words(text, nets).any(|word| nets.contains_key(word));
    if document.text()[..header.range.end].lines().any(names_net) {
        return None;
    }
    let mut rows = Vec::new();
    for row in &sheet.rows {
        let mut surplus = row.fields.iter().skip(header.fields.len());
        if surplus.any(|field| !field.text.is_empty()) {
            return None;
        }
        let names = columns.map(|column| words(row.text(column), nets));
        let names = names.into_iter().flatten().map(str::to_owned);
        rows.push((row.range.clone(), names.collect()));
    }
    Some(rows)
}

fn lines(document: &Document, nets: &Nets) -> Vec<Row> {
    let (mut rows, mut start): (Vec<Row>, _) = (Vec::new(), 0);
    for line in document.text().split('\n') {
        let names: Vec<_> = words(line, nets).map(str::to_owned).collect();
        if !names.is_empty() {
            rows.push((start..start + line.len(), names));
        }
        start += line.len() + 1;
    }
    // A first line of other unknown names is more likely a mistake.
    let is_header = |(_, names): &Row| {
        !names.iter().any(|name| nets.contains_key(name.as_str()))
            && names.iter().any(|name| is_heading(name, nets))
    };
    if rows.first().is_some_and(is_header) {
        rows.remove(0);
    }
    rows
}

/// Up to any comment.
fn words<'a>(line: &'a str, nets: &Nets) -> impl Iterator<Item = &'a str> {
    line.split(|letter: char| is_padding(letter) || ",;~\"".contains(letter))
        .filter(|word| !word.is_empty())
        .map(|word| word.trim_start_matches('\\'))
        .take_while(|word| !word.starts_with('#') || nets.contains_key(word))
}

/// As in `net1,net2` or `victim aggressor`.
fn is_heading(word: &str, nets: &Nets) -> bool {
    let lower = word.to_lowercase();
    !nets.contains_key(word) && HEADINGS.iter().any(|heading| lower.starts_with(heading))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Vec<[usize; 2]>> {
        let netlist = Netlist {
            names: ["a", "b", "net7"].map(str::to_owned).to_vec(),
            ..Netlist::default()
        };
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        let pairs = read_pairs(file.path(), &netlist)?;
        Ok(pairs.iter().map(|pair| pair.map(NetId::index)).collect())
    }

    #[test]
    fn every_way_of_saving_a_list_reads_the_same() {
        for text in [
            "a b\nnet7~a # near\nb a\n",
            "victim aggressor\na\tb\u{200b}\n\u{feff}net7 a\n\u{1a}",
            "sep=;\nNeighbours;\n;\nNet 1;Net 2\n\"a\";\"b\"\nnet7;a\n",
            "id,net1,net2,length (um)\r\n1,a,b,0.5\r\n2,net7,a,12\r\n",
            "```\nnet1,net2\na,b\nnet7,a\n```",
        ] {
            assert_eq!(read(text).unwrap(), [[0, 1], [2, 0]], "{text}");
        }
    }

    #[test]
    fn no_line_that_may_be_a_bridge_is_passed_over() {
        for (text, line) in [
            ("a,b\nnet8,net9\nnet7,a\n", 2),
            ("net1,net2\na,b,net7\n", 2),
            ("net1,net2,net3\na,b,net7\n", 2),
            ("net1,net2,note\na,b,\na,,near\n", 3),
        ] {
            let error = read(text).unwrap_err();
            assert_eq!(error.span().unwrap().line(), line, "{text}");
        }
    }
}
