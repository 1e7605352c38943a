//! Tests of CSV tables with a `bin` column: reordered, sparse and with cyclic prefixes.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::common::*;

/// Builds a CSV file from pairs of a frame number and that frame's bins. Each row's real part is
/// `10 * frame + bin + 1`.
fn listing(frames: &[(i64, &[i64])]) -> String {
    let rows = frames.iter().flat_map(|&(frame, bins)| {
        bins.iter().map(move |bin| format!("{frame},{bin},{},0\n", 10 * frame + bin + 1))
    });
    "frame,bin,re,im\n".to_owned() + &rows.collect::<String>()
}

/// Reads `text` for an FFT of `n` points.
fn find_at(n: u64, text: String) -> Found {
    find_with("a.csv", text, |o| o.frame_length = Some(n))
}

#[test]
fn frames_of_any_order_and_size_come_back_in_the_order_of_their_bins() {
    let text = listing(&[(0, &[0, 2, 1, 3]), (1, &[1, 0]), (2, &[2, 3, 0, 1])]);
    find("a.csv", &text).is(&real(&[1, 2, 3, 4, 11, 12, 21, 22, 23, 24]), "order of its bin");
    find_with("a.csv", &text, |o| o.columns = vec![3, 4])
        .is(&real(&[1, 3, 2, 4, 12, 11, 23, 24, 21, 22]), "as they stand");
    find("a.csv", "bin,re,im\n1,5,0\n0,6,0\n1,7,0\n0,8,0\n").is(&real(&[6, 5, 8, 7]), "order");
    find("a.csv", listing(&[(3, &[0, 1]), (7, &[0, 1])]))
        .is(&real(&[31, 32, 71, 72]), "frame 7 follows frame 3");
}

#[test]
fn a_cyclic_prefix_stays_where_it_is() {
    let text = listing(&[(0, &[2, 0, 1, 2]), (1, &[0, 1, 0, 1])]);
    find("a.csv", text).is(&real(&[3, 1, 2, 3, 11, 12, 11, 12]), "");
}

#[test]
fn bins_and_frames_that_are_left_out_are_zeros() {
    find_at(4, listing(&[(1, &[2]), (3, &[0, 1])]))
        .is(&real(&[0, 0, 0, 0, 0, 0, 13, 0, 0, 0, 0, 0, 31, 32, 0, 0]), "in frames of 4");
    find_at(3, listing(&[(0, &[0]), (1, &[0])])).is(&real(&[1, 0, 0, 11, 0, 0]), "zeros");
    find_at(8, listing(&[(0, &[0, 2, 1, 3]), (1, &[0, 2])]))
        .is(&real(&[1, 2, 3, 4, 11, 0, 13, 0]), "in frames of 4");
}

#[test]
fn the_exponent_counts_and_fractions_are_lsbs() {
    find("a.csv", "frame,bin,re,im,exponent\n0,0,5,-1,0\n0,1,6,0,0\n1,0,5,-1,3\n1,1,6,0,3\n")
        .is(&[(5, -1), (6, 0), (40, -8), (48, 0)], "--gain 0.125");
    find("a.csv", "frame,bin,re,im\n0,0,900.25,-0.75\n0,1,1e-13,2.0\n")
        .is(&[(900, -1), (0, 2)], "");
    refused("a.csv", "frame;bin;re;im\n0;0;1.500;-3\n0;1;20;7\n", "could mark thousands");
}

#[test]
fn labels_that_cannot_be_honoured_are_refused_with_the_way_out() {
    for (text, reason) in [
        (listing(&[(0, &[0, 1, 1, 2])]), "frame 0 has bin 1 twice"),
        (listing(&[(0, &[-1, 0])]), "line 2: the bin must be a whole number"),
        (listing(&[(0, &[1 << 24])]), "from 0 to 16777215"),
        (listing(&[(0, &[4])]), "bin 4 lies beyond --n 4"),
        (listing(&[(1, &[2]), (0, &[2])]), "fall or jump"),
        (listing(&[(1 << 30, &[2])]), "fall or jump"),
        (listing(&[(0, &[2, 0, 1, 2]), (1, &[2, 0])]), "lacks bins"),
    ] {
        let found = read_with("a.csv", text, |o| o.frame_length = Some(4)).unwrap_err();
        assert!(found.contains(reason) && found.contains("--columns 3,4"), "{found}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_labels_are_refused_or_every_row_is_read_once(
        labels in prop::collection::vec((0..3, 0..4), 1..8),
    ) {
        let rows = labels.iter().zip(1..).map(|((frame, bin), re)| format!("{frame},{bin},{re},0\n"));
        let text = "frame,bin,re,im\n".to_owned() + &rows.collect::<String>();
        match read_with("a.csv", text, |o| o.frame_length = Some(4)) {
            Ok(codes) => {
                let mut found: Vec<i64> = codes.iter().map(|code| code.0).filter(|&re| re > 0).collect();
                found.sort();
                assert_eq!(found, Vec::from_iter(1..=labels.len() as i64));
            }
            Err(reason) => assert!(reason.contains("--columns 3,4"), "{reason}"),
        }
    }
}
