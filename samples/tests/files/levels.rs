//! Tests of scaling a file's numbers to the core's input, and of the notes and the summary.

use pipefft_samples::{Levels, ReadOptions};

use crate::common::*;

/// Stores `codes` as 16-bit little-endian integers.
fn words(codes: &[i32]) -> Vec<u8> {
    codes.iter().flat_map(|&code| (code as u16).to_le_bytes()).collect()
}

/// Sets the options for an input of `width` bits. `None` leaves `levels` at the default.
fn at(width: u32, levels: Option<Levels>) -> impl Fn(&mut ReadOptions) {
    move |options| (options.width, options.levels) = (width, levels)
}

#[test]
fn unsigned_codes_get_a_note_that_names_offset_binary_which_centres_them() {
    let (codes, centred) = ([2048, 4095, 1, 3001], real(&[0, 2047, -2047, 953]));
    let floats = encode(&codes.map(f64::from), 'f', 4, false);
    for (name, file) in [
        ("a.csv", b"2048\n4095\n1\n3001\n".to_vec()),
        ("a.npy", npy("<u2", "False", "(4,)", &words(&codes))),
        ("a.npy", npy("<f4", "False", "(4,)", &floats)),
        ("a.wav", wav(1, 1, 2, 16, &words(&codes))),
    ] {
        let notes = find_with(name, &file, at(12, None)).notes;
        assert!(notes.ends_with("--levels offset-binary") && !notes.contains("--gain"), "{notes}");
        find_with(name, &file, at(12, Some(Levels::OffsetBinary))).is(&centred, "");
    }
    find("a.cu8", [0, 1]).is(&[(-32768, -32512)], "");
    let narrow = find("a.npy", npy("<u2", "False", "(4,)", &words(&codes)));
    assert!(narrow.notes.ends_with("--levels offset-binary --width 12"), "{narrow:?}");
}

#[test]
fn offset_binary_has_its_zero_in_the_middle_of_the_codes() {
    let offset = |width| at(width, Some(Levels::OffsetBinary));
    find_with("a.cs16", words(&[0x8001, 0]), offset(16)).is(&[(1, -32768)], "");
    find_with("a.cu8", [130, 0], offset(16)).is(&[(2, -128)], "");
    find_with("a.hex", "801 7ff\n", offset(16)).is(&[(1, -1)], "");
    find_with("a.hex", "0801 07ff\n", offset(12)).is(&[(1, -1)], "");
    find_with("a.csv", "2050\n4000\n", offset(16)).is(&real(&[-30718, -28768]), "--width 12");
    let negative = read_with("a.csv", "5\n-7\n", offset(12)).unwrap_err();
    assert!(negative.starts_with("sample 1 holds -7, but --levels offset-binary"), "{negative}");
}

#[test]
fn narrow_codes_in_a_wider_integer_type_get_a_note_that_names_levels_codes() {
    let file = words(&[2047, -2048, 5, -999]);
    find_with("a.cs16", &file, at(12, None)).is(&[(128, -128), (0, -62)], "give --levels codes");
    find_with("a.cs16", &file, at(12, Some(Levels::Codes))).is(&[(2047, -2048), (5, -999)], "");
    find_with("a.cs16", words(&[3, -2]), at(12, None)).is(&[(0, 0)], "give --levels codes");
    find_with("a.cs16", words(&[30001, -7]), at(12, None)).is(&[(1875, 0)], "");
    find("a.cs16", &file).is(&[(2047, -2048), (5, -999)], "");
    let floats = encode(&[700.0, -3.0], 'f', 4, false);
    find("a.cf32", floats).is(&[(32767, -32768)], "give --levels codes");
    find_with("a.csv", "9000,-9000\n", at(12, None)).is(&[(2047, -2048)], "--gain");
}

#[test]
fn i_and_q_can_be_swapped_but_a_real_signal_cannot() {
    let swap = |options: &mut ReadOptions| options.swap_iq = true;
    let packed = find_with("a.hex", "fffe0003\n", swap);
    packed.is(&[(3, -2)], "");
    assert!(packed.reading.contains("Q packed above I"), "{packed:?}");
    find_with("a.cs16", words(&[7, -9]), swap).is(&[(-9, 7)], "");
    assert!(read_with("a.csv", "5\n", swap).unwrap_err().contains("column 1 as real"));
}

#[test]
fn the_reading_says_columns_radix_levels_and_count() {
    let stereo = wav(1, 2, 3, 24, &[0; 12]);
    for (found, wanted) in [
        (
            find("a.cu8", [1, 2]),
            "cu8, columns 1 and 2 as I and Q, 8-bit unsigned integers, levels full-scale, 1 sample",
        ),
        (
            find_with("a.wav", stereo, |o| (o.channel, o.gain) = (Some(1), 0.5)),
            "wav, channel 1 in column 2 of 2 as real, 24-bit integers, levels full-scale times 0.5, 2 samples",
        ),
        (
            find("a.txt", "0.5\n-1\n"),
            "text, column 1 as real, decimal, levels full-scale, 2 samples",
        ),
        (
            find("a.hex", "7ff 802\n"),
            "hex, columns 1 and 2 as I and Q, 12-bit hexadecimal, levels codes, 1 sample",
        ),
    ] {
        assert_eq!(found.reading, wanted);
    }
}
