//! Picks the cells of a Liberty library that ordinary logic may use.
//!
//! Debian's Yosys has no flag to leave out a cell, so the library's text itself is filtered.

use std::ops::Range;

/// Attributes that, if true, mark a cell for power gating or for use by hand.
const SPECIAL_ATTRIBUTES: [&str; 4] =
    ["dont_use", "is_isolation_cell", "is_level_shifter", "always_on"];
/// Parts of the names of such cells, in libraries that set no attribute, such as SkyWater's.
const SPECIAL_NAMES: [&str; 2] = ["lpflow", "probe"];

/// The text of one `cell (NAME) { ... }` group.
struct Cell<'a> {
    text: &'a str,
    place: Range<usize>,
}

impl<'a> Cell<'a> {
    fn name(&self) -> &'a str {
        self.text.split(['(', ')']).nth(1).unwrap_or_default().trim().trim_matches('"')
    }

    fn is_special(&self) -> bool {
        let words = Vec::from_iter(tokens(self.text).map(|(_, token)| token.trim_matches('"')));
        let is_set = |it: &[&str]| SPECIAL_ATTRIBUTES.contains(&it[0]) && it[1..] == [":", "true"];
        let name = self.name().to_lowercase();
        SPECIAL_NAMES.iter().any(|part| name.contains(part)) || words.windows(3).any(is_set)
    }
}

/// The words, strings and symbols of `text`, each as `(offset, token)`. Comments are left out.
fn tokens(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut end = 0;
    let all = std::iter::from_fn(move || {
        let rest = &text[end..];
        let past = |opening: &str, closing: &str| {
            Some(rest.strip_prefix(opening)?.find(closing)? + opening.len() + closing.len())
        };
        let symbol = rest.chars().next()?.len_utf8();
        let word = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
        let token = &rest[..past("\"", "\"").or(past("/*", "*/")).unwrap_or(word.max(symbol))];
        end += token.len();
        Some((end - token.len(), token))
    });
    all.filter(|(_, token)| !token.trim().is_empty() && !token.starts_with("/*"))
}

fn cells(library: &str) -> Vec<Cell<'_>> {
    let (mut cells, mut depth, mut start) = (Vec::new(), 0, None);
    for (at, token) in tokens(library) {
        match token {
            "cell" if depth == 1 => start = Some(at),
            "{" => depth += 1,
            "}" => {
                depth -= 1;
                let place = start.take_if(|_| depth == 1).map(|start| start..at + 1);
                cells.extend(place.map(|place| Cell { text: &library[place.clone()], place }));
            }
            _ => {}
        }
    }
    cells
}

/// The library without its special cells. Such a cell can have the function of a plain gate, and
/// Yosys's mapper, ABC, would then use it as one.
pub fn ordinary(library: &str) -> String {
    let (mut kept, mut from) = (String::new(), 0);
    for cell in cells(library).into_iter().filter(Cell::is_special) {
        kept += &library[from..cell.place.start];
        from = cell.place.end;
    }
    kept + &library[from..]
}

/// The name of the first cell whose name contains "buf". ABC needs such a cell as the assumed
/// driver of the logic's inputs.
pub fn first_buffer(library: &str) -> Option<&str> {
    cells(library).iter().map(Cell::name).find(|name| name.to_lowercase().contains("buf"))
}

#[cfg(test)]
mod tests {
    #[test]
    fn special_cells_are_left_out_by_their_attribute_or_their_name() {
        let library = r#"library (own) { default_cell_leakage_power : 0; /* cell (a) { */
            cell ("own_lpflow_buf") { pin (A) { function : "}"; } }
            cell (iso) { area : 1; is_isolation_cell : "true"; }
            cell(BUF1) { dont_use : false; /* dont_use : true; */ pin (A) { } }
            cell (by_hand) { /* note: slow */ dont_use : true ; }
        }"#;
        let kept = super::ordinary(library);
        assert_eq!(Vec::from_iter(super::cells(&kept).iter().map(super::Cell::name)), ["BUF1"]);
        assert!(kept.starts_with("library (own) {") && kept.ends_with('}'));
        assert_eq!(super::first_buffer(&kept), Some("BUF1"));
    }
}
