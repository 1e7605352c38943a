//! Finds coefficients in source code: an array literal of C, MATLAB, Python or JSON. The code is
//! not run, so an array that the code goes on to change is refused.

use super::list::{Token, TokenList, tokens};
use super::source_lines::SourceLines;
use crate::error::{Fault, refuse};
use crate::text::is_meant_as_number;

const OPENING: [char; 3] = ['[', '{', '('];
const CLOSING: [char; 3] = [']', '}', ')'];
const OPERATORS: [char; 5] = ['*', '/', '+', '-', '^'];
/// MATLAB's line continuation. NumPy also prints `...` for the middle of a long array, with three
/// values on each side.
const ELLIPSIS: &str = "...";
/// Functions that may wrap an array literal, because they leave its values as they are.
const CONSTRUCTORS: [&str; 5] = ["array", "asarray", "vector", "single", "double"];
/// How much of the text before a bracket is examined. Without a limit, a long line with many
/// brackets would take quadratic time.
const MAX_LOOKBACK_BYTES: usize = 256;

/// An array literal: a pair of outermost brackets and their contents.
struct Array {
    /// The line number of the opening bracket.
    line: u64,
    /// The tokens, split into groups at inner brackets and semicolons. A group is a matrix row.
    groups: Vec<Vec<Token>>,
    is_closed: bool,
    /// The name of the variable that the array is assigned to, if there is one.
    variable: Option<String>,
    /// An operator, a function call or another number is next to the brackets, so the array is only
    /// part of an expression.
    is_operand: bool,
}

/// Returns the numbers of the file's one array. The result is `None` if the text has no array, or
/// has lines of numbers outside brackets.
pub fn find(source: &SourceLines) -> Result<Option<TokenList>, Fault> {
    let Some(mut arrays) = scan(source) else { return Ok(None) };
    let count = |array: &Array| array.groups.iter().map(Vec::len).sum::<usize>();
    arrays.retain(|array| count(array) > 0);
    // If the file has a longer array, an unassigned `[4]` is only the length in a declaration.
    if arrays.iter().any(|array| count(array) > 1) {
        arrays.retain(|array| count(array) > 1 || array.variable.is_some());
    }
    if let [first, second, ..] = &arrays[..] {
        refuse!(
            "the file has several arrays, on lines {} and {}; save the one with the coefficients in a file of its own",
            first.line,
            second.line
        );
    }
    let Some(array) = arrays.pop() else { return Ok(None) };
    if let Some(line) =
        array.variable.as_ref().and_then(|name| later_assignment(source, name, array.line))
    {
        refuse!(
            "line {line}: this changes the array, and code is not run; save the result as plain numbers"
        );
    }
    array.into_list().map(Some)
}

/// Returns all array literals in the text, or `None` if a line outside brackets starts with a
/// number.
fn scan(source: &SourceLines) -> Option<Vec<Array>> {
    // `depth` counts the open brackets of the last of `arrays`, and is 0 outside any array.
    let (mut arrays, mut depth) = (Vec::<Array>::new(), 0);
    for line in &source.lines {
        let text = line.text.trim_start();
        // `(1, 2)` is a tuple, and `(1+2j)` one number.
        let is_tuple = text.starts_with('(')
            && text.split(')').next().is_some_and(|inside| inside.contains(','));
        if depth == 0 && is_meant_as_number(text) && !is_tuple {
            return None;
        }
        let mut start = 0;
        let marks =
            text.match_indices(|c| OPENING.contains(&c) || CLOSING.contains(&c) || c == ';');
        for (at, mark) in marks.chain([(text.len(), "")]) {
            let before = &text[text.floor_char_boundary(at.saturating_sub(MAX_LOOKBACK_BYTES))..at];
            let after = &text[at + mark.len()..];
            if let Some(array) = arrays.last_mut().filter(|_| depth > 0) {
                array.add(tokens(&text[start..at], line.number), !mark.is_empty());
            }
            // Brackets around text are not an array, but a JSON object or a function body may still
            // contain one, so the search goes on inside them.
            if arrays.pop_if(|array| array.holds_text()).is_some() {
                depth = 0;
            }
            match arrays.last_mut().filter(|_| depth > 0) {
                Some(array) => {
                    depth = depth + u32::from(mark.starts_with(OPENING))
                        - u32::from(mark.starts_with(CLOSING));
                    array.is_closed = depth == 0;
                    // MATLAB's `'` also conjugates, so it changes the values of a complex array.
                    let conjugates = || {
                        after.starts_with('\'')
                            && array.groups.iter().flatten().any(Token::is_complex)
                    };
                    array.is_operand |= depth == 0 && (starts_with_term(after) || conjugates());
                }
                None if opens_array(before, mark) => {
                    arrays.push(Array {
                        line: line.number,
                        groups: vec![Vec::new()],
                        is_closed: false,
                        variable: variable(before),
                        is_operand: ends_with_term(before),
                    });
                    depth = 1;
                }
                None => {}
            }
            start = at + mark.len();
        }
    }
    Some(arrays)
}

/// Whether the bracket `mark` opens an array, given the text `before` it. Directly after a name,
/// `[` starts a subscript and `(` starts a call.
fn opens_array(before: &str, mark: &str) -> bool {
    let follows_name = before.ends_with(|c: char| is_name_char(c) || c == ']');
    mark == "{" || (mark.starts_with(OPENING) && !follows_name)
}

fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// Returns the assigned name from the text before an array: `h` for `float h[3] = ` or for
/// `h = np.array(`.
fn variable(before: &str) -> Option<String> {
    let target = before.rsplit_once('=')?.0.rsplit(';').next()?.split('[').next()?;
    target.trim_end().rsplit(|c| !is_name_char(c)).next().map(str::to_owned)
}

/// Returns the line number of the second assignment to the variable `name`, or to a part of it,
/// from line `first` on. The first assignment is the array's own definition.
fn later_assignment(source: &SourceLines, name: &str, first: u64) -> Option<u64> {
    let is_in = |target: &str| target.split(|c| !is_name_char(c)).any(|word| word == name);
    let assigns = |text: &&str| text.split_once('=').is_some_and(|(target, _)| is_in(target));
    let lines = source.lines.iter().filter(|line| line.number >= first && !name.is_empty());
    lines.flat_map(|line| line.text.split(';').filter(assigns).map(|_| line.number)).nth(1)
}

/// Whether the text after an array starts with an operator, a subscript or a number.
fn starts_with_term(after: &str) -> bool {
    let rest = after.trim_start_matches([' ', ',', ')', '.', '\'']);
    rest.starts_with(OPERATORS) || is_meant_as_number(rest) || rest.starts_with("[:")
}

/// Whether the text before an array ends with an operator, a number, or a call to a function that
/// may change the values.
fn ends_with_term(before: &str) -> bool {
    let mut rest = before.trim_end();
    while let Some(call) = rest.strip_suffix('(') {
        rest = call.trim_end_matches(|c| is_name_char(c) || c == '.');
        if !CONSTRUCTORS.contains(&call[rest.len()..].rsplit('.').next().unwrap_or("")) {
            return true;
        }
    }
    let last_word = rest.trim_end_matches([' ', ',']).rsplit([' ', ',', '=']).next().unwrap_or("");
    rest.trim_end().ends_with(OPERATORS) || is_meant_as_number(last_word)
}

impl Array {
    /// Whether one of the first two tokens is not a number, as in the remark `(48 kHz)`.
    fn holds_text(&self) -> bool {
        let mut first = self.groups.iter().flatten().take(2);
        first.any(|token| !is_meant_as_number(&token.text) && token.text != ELLIPSIS)
    }

    /// Appends `tokens` to the last group. `ends_group` is true if a bracket or a semicolon
    /// follows.
    fn add(&mut self, tokens: Vec<Token>, ends_group: bool) {
        // NumPy prints each value of a list as `np.float64(0.25)`, so the type names are dropped.
        let numbers = tokens.into_iter().filter(|token| !token.text.starts_with("np."));
        let group = self.groups.last_mut().expect("there is always an open group");
        group.extend(numbers);
        if ends_group && !group.is_empty() {
            self.groups.push(Vec::new());
        }
    }

    /// Flattens the array. Groups of two real numbers become real and imaginary parts.
    fn into_list(mut self) -> Result<TokenList, Fault> {
        let line = self.line;
        if !self.is_closed {
            refuse!("line {line}: the array that starts here has no closing bracket");
        }
        if self.is_operand {
            refuse!(
                "line {line}: the array is part of a formula or of a longer list; save all coefficients as plain numbers in one array"
            );
        }
        self.drop_continuations()?;
        self.groups.retain(|group| !group.is_empty());
        let have = |length: usize| self.groups.iter().all(|group| group.len() == length);
        let is_flat = self.groups.len() == 1
            || have(1)
            || self.groups.iter().flatten().any(Token::is_complex);
        if !is_flat && !have(2) {
            refuse!(
                "line {line}: the array is a matrix of {} rows; save the coefficients as one row",
                self.groups.len()
            );
        }
        let tokens = self.groups.into_iter().flatten().collect();
        // `form` names the kind of file for the user. With `has_pairs`, real and imaginary parts
        // alternate.
        Ok(TokenList { tokens, form: "an array", has_pairs: !is_flat, ..TokenList::default() })
    }

    /// Removes MATLAB's `...` line continuations, and refuses a `...` that may stand for omitted
    /// values.
    fn drop_continuations(&mut self) -> Result<(), Fault> {
        let all = Vec::from_iter(self.groups.iter().flatten());
        let is_abridged = all.len() == 7 && all[3].text == ELLIPSIS;
        let inside_a_line =
            all.windows(2).any(|pair| pair[0].text == ELLIPSIS && pair[0].line == pair[1].line);
        if is_abridged || inside_a_line {
            refuse!(
                "line {}: \"...\" may stand for values that were not printed; save them all, as np.savetxt does",
                self.line
            );
        }
        self.groups.iter_mut().for_each(|group| group.retain(|token| token.text != ELLIPSIS));
        Ok(())
    }
}
