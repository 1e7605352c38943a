//! What `$readmemh` allows between its words: block comments and addresses.

use super::cell::excerpt;
use crate::error::{Fault, refuse};

#[derive(Default)]
pub struct ReadmemFilter {
    /// The line on which the comment began that is still open.
    open_comment: Option<u64>,
    /// The address of the first word.
    pub base: u64,
    words: u64,
}

impl ReadmemFilter {
    /// The line without its block comments. One that starts in a `//` comment is none.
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

    pub fn check_comments_are_closed(&self) -> Result<(), Fault> {
        match self.open_comment {
            Some(number) => refuse!("line {number}: the comment that starts with /* never ends"),
            None => Ok(()),
        }
    }

    /// The line without its addresses, each of which must be where the next word goes anyway.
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
