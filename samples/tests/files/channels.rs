//! Tests of reading a table's columns as the channels of a core.

use pipefft_samples::ReadOptions;

use crate::common::{find_with, read_with, real};

/// Sets the options for a core with `count` channels, which takes real samples if `is_real`.
fn channels(count: usize, is_real: bool) -> impl FnOnce(&mut ReadOptions) {
    move |options| (options.channels, options.is_real) = (count, is_real)
}

/// An oscilloscope's export: a time and four channels.
const SCOPE: &str = "time,CH1,CH2,CH3,CH4\n0,5,6,7,8\n1e-6,-1,-2,-3,-4\n";

#[test]
fn each_column_is_a_channel() {
    let two = "time,CH1,CH2\n0,5,6\n1e-6,-1,-2\n";
    for is_real in [true, false] {
        let found = find_with("a.csv", two, channels(2, is_real));
        found.is(&real(&[5, 6, -1, -2]), "");
        assert!(
            found.reading.contains(r#"channels 0 to 1 in columns 2 ("CH1") and 3"#),
            "{found:?}"
        );
        find_with("a.csv", SCOPE, channels(4, is_real))
            .is(&real(&[5, 6, 7, 8, -1, -2, -3, -4]), "");
        find_with("a.txt", "5 6 7\n-1 -2 -3\n", channels(3, is_real))
            .is(&real(&[5, 6, 7, -1, -2, -3]), "");
    }
    find_with("a.txt", "5 6\n-1 -2\n", channels(2, true)).is(&real(&[5, 6, -1, -2]), "");
    let from_pandas = ",time,a,b\n0,0,5,6\n1,1e-6,-1,-2\n";
    find_with("a.csv", from_pandas, channels(2, false)).is(&real(&[5, 6, -1, -2]), "");
    let time_inside = "a,time,b\n5,0,6\n-1,1,-2\n0,2,9\n";
    find_with("a.csv", time_inside, channels(2, true)).is(&real(&[5, 6, -1, -2, 0, 9]), "");
    let ramp = find_with("a.txt", "0 5 6 7\n1 0 0 0\n2 0 0 0\n", channels(4, true));
    ramp.is(&real(&[0, 5, 6, 7, 1, 0, 0, 0, 2, 0, 0, 0]), "the core needs it as channel 0");
    let counted = "0 5 6\n1 -1 -2\n2 0 9\n";
    find_with("a.txt", counted, channels(2, true))
        .is(&real(&[5, 6, -1, -2, 0, 9]), "left out as an index");
    find_with("a.csv", "a,b\n1+2j,3-4j\n", channels(2, false)).is(&[(1, 2), (3, -4)], "");
    let probes = "Sample in Buffer,a[7:0],b[7:0]\nRadix - UNSIGNED,HEX,HEX\n0,ff,02\n1,03,80\n";
    find_with("a.csv", probes, channels(2, true)).is(&real(&[-1, 2, 3, -128]), "");
}

#[test]
fn a_table_with_other_columns_gives_those_that_are_asked_for() {
    find_with("a.csv", SCOPE, channels(2, true))
        .is(&real(&[5, 6, -1, -2]), "read channels 0 to 1 of 4");
    find_with("a.csv", SCOPE, |o| (o.channels, o.channel) = (2, Some(2)))
        .is(&real(&[7, 8, -3, -4]), "");
    find_with("a.csv", SCOPE, |o| (o.channels, o.columns) = (3, vec![5, 2, 3]))
        .is(&real(&[8, 5, 6, -4, -1, -2]), "");
    assert!(read_with("a.csv", SCOPE, channels(5, true)).unwrap_err().contains("the file has 4"));
}

#[test]
fn a_complex_core_takes_twice_its_channels_as_pairs() {
    let pairs = [(5, 6), (7, 8), (-1, -2), (-3, -4)];
    for text in [SCOPE, "re,im,re,im\n5,6,7,8\n-1,-2,-3,-4\n"] {
        find_with("a.csv", text, channels(2, false)).is(&pairs, "as 2 pairs of I and Q");
    }
    for header in ["I0,I1,Q0,Q1", "q0,i0,q1,i1"] {
        let reason =
            read_with("a.csv", format!("{header}\n5,6,7,8\n"), channels(2, false)).unwrap_err();
        assert!(reason.contains("are not I and Q of one channel"), "{reason}");
    }
}

#[test]
fn one_stream_is_dealt_to_the_channels_in_turn() {
    let dealt = "dealt to the 2 channels in turn";
    find_with("a.csv", "t,v\n0,5\n1,-6\n", channels(2, true)).is(&real(&[5, -6]), dealt);
    for (name, text) in [("a.csv", "re,im\n5,6\n-1,-2\n"), ("a.hex", "0005 0006\nffff fffe\n")] {
        find_with(name, text, channels(2, false)).is(&[(5, 6), (-1, -2)], dealt);
    }
    let unnamed = "5,6\n-1,-2\n";
    find_with("a.csv", unnamed, channels(2, false))
        .is(&[(5, 6), (-1, -2)], "with --channel 0 they are two real");
    find_with("a.csv", unnamed, |o| (o.channels, o.channel) = (2, Some(0)))
        .is(&real(&[5, 6, -1, -2]), "");
}

#[test]
fn rows_may_lack_a_last_column_that_is_named_like_an_index() {
    let found = find_with("x.csv", "re,im,k\n1,2\n3,4\n", |options| options.channels = 2);
    found.is(&[(1, 2), (3, 4)], "left unread");
}
