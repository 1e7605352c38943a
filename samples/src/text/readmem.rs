//! Removes the `/* */` comments and `@address` markers that `$readmemh` allows between its words.

use super::cell::excerpt;
use crate::error::{Fault, refuse};

/// The state that the removal carries from one line to the next.
#[derive(Default)]
pub struct ReadmemFilter {
    /// The number of the line on which an unclosed `/*` comment began.
    open_comment: Option<u64>,
    /// The address of the first word.
    pub base: u64,
    /// The number of words so far.
    words: u64,
}

impl ReadmemFilter {
    /// Returns `line` without its block comments. `number` is the line number. A `/*` inside a `//`
    /// comment does not open a block comment.
    pub fn without_block_comments(&mut self, mut line: &str, number: u64) -> String {
        let mut kept = String::new();
        loop {
            if self.open_comment.is_some() {
                let Some((_, after)) = line.split_once("*/") else { return kept };
                (line, self.open_comment) = (after, None);
                kept.push(' ');
            }
            let Some(start) = line.find("/*").filter(|&at| !line[..=at].contains("//")) else {
                return kept + line;
            };
            kept += &line[..start];
            (line, self.open_comment) = (&line[start + 2..], Some(number));
        }
    }

    /// Refuses a file that ends inside a block comment. Call it after the last line.
    pub fn check_comments_are_closed(&self) -> Result<(), Fault> {
        match self.open_comment {
            Some(number) => refuse!("line {number}: the comment that starts with /* never ends"),
            None => Ok(()),
        }
    }

    /// Returns `line` without its `@address` markers. An address before the first word sets `base`.
    /// Any later address must be that of the next word, as samples cannot have gaps.
    pub fn without_addresses(&mut self, line: &str) -> Result<String, String> {
        if !line.contains('@') {
            self.words += line.split_whitespace().count() as u64;
            return Ok(line.to_owned());
        }
        let mut kept = Vec::new();
        for token in line.split_whitespace() {
            let digits = token.strip_prefix('@').map(|digits| digits.replace('_', ""));
            let next = self.base.wrapping_add(self.words);
            match digits.and_then(|digits| u64::from_str_radix(&digits, 16).ok()) {
                Some(address) if self.words == 0 => self.base = address,
                Some(address) if address == next => {}
                Some(_) => {
                    return Err(format!(
                        "the address {} jumps, as the next word is at @{next:x}; samples must follow one another",
                        excerpt(token)
                    ));
                }
                None => {
                    self.words += 1;
                    kept.push(token);
                }
            }
        }
        Ok(kept.join(" "))
    }
}
