//! Decides what a list of successful proof steps has proved, given what each step assumed.

use std::collections::HashSet;

/// What one step has shown: its `goals` hold on a clock if all wires in `given` have held up to that
/// clock, and all in `given_earlier` up to the clock before.
pub struct Claim<'a> {
    pub goals: &'a [String],
    pub given: &'a [String],
    pub given_earlier: &'a [String],
}

/// Returns the wires that always hold.
///
/// A claim counts only if claims before it in the list prove all of its `given`, and each wire in its
/// `given_earlier` is a goal of a claim that counts, even this or a later one. The goals then follow by induction over the clocks, and
/// within one clock over the list.
pub fn proved(mut claims: Vec<Claim>) -> HashSet<String> {
    loop {
        let (count, mut proved) = (claims.len(), HashSet::new());
        claims.retain(|claim| {
            let counts = claim.given.iter().all(|wire| proved.contains(wire));
            proved.extend(claim.goals.iter().filter(|_| counts).cloned());
            counts
        });
        claims.retain(|claim| claim.given_earlier.iter().all(|wire| proved.contains(wire)));
        if claims.len() == count {
            return proved;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each claim is `[goals, given, given_earlier]`, with one letter for each wire.
    fn proved_by(claims: &[[&str; 3]]) -> String {
        let wires = |letters: &str| Vec::from_iter(letters.chars().map(String::from));
        let claims = Vec::from_iter(claims.iter().map(|claim| claim.map(wires)));
        let claims = claims.iter().map(|[goals, given, given_earlier]| Claim {
            goals,
            given,
            given_earlier,
        });
        let mut proved = Vec::from_iter(proved(claims.collect()));
        proved.sort();
        proved.concat()
    }

    #[test]
    fn claims_may_rest_on_each_other_only_through_an_earlier_clock() {
        assert_eq!(proved_by(&[["a", "", "b"], ["b", "a", ""]]), "ab");
        assert_eq!(proved_by(&[["a", "b", ""], ["b", "a", ""]]), "");
    }

    #[test]
    fn a_missing_assumption_takes_down_all_that_rests_on_it() {
        let claims = [["a", "", "c"], ["b", "a", ""], ["c", "b", "x"], ["d", "", ""]];
        assert_eq!(proved_by(&claims), "d");
    }
}
