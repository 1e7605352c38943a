//! Tests of the structure of WAV, SigMF and NumPy files, including damaged ones.

use crate::common::*;

/// Returns `CODES` as 8 bytes of 16-bit I and Q.
fn pairs() -> Vec<u8> {
    encode(&PARTS, 'i', 2, false)
}

/// Builds a RIFF chunk whose header gives the length `claimed`, whatever the length of `body`.
fn chunk(id: &[u8], claimed: u32, body: &[u8]) -> Vec<u8> {
    [id, &claimed.to_le_bytes(), body].concat()
}

/// Builds a 16-bit stereo WAV file, with `chunks` after its format chunk.
fn wav_of(chunks: &[Vec<u8>]) -> Vec<u8> {
    let empty = wav(1, 2, 2, 16, &[]);
    // The last 8 bytes are the header of the empty data chunk.
    [&empty[..empty.len() - 8], &chunks.concat()].concat()
}

#[test]
fn a_wav_length_that_is_wrong_is_mended_with_a_note() {
    for claimed in [0, 4, 0x7fff_f000, 0x7fff_ffff, 0x8000_0000, u32::MAX] {
        find("a.wav", wav_of(&[chunk(b"data", claimed, &pairs())]))
            .is(&CODES, &format!("gives {claimed} bytes of samples, but 8 follow"));
    }
    let cut = wav_of(&[chunk(b"data", u32::MAX, &pairs()), vec![9]]);
    find("a.wav", cut).is(&CODES, "1 bytes that make no whole sample");
}

/// This test needs sparse files. Without them it would write 4 GiB to the disk.
#[cfg(target_os = "linux")]
#[test]
fn a_wav_length_that_wrapped_at_4_gib_is_unwrapped() {
    use std::io::{Seek, SeekFrom, Write};

    use pipefft_samples::{ReadOptions, Reader};

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.wav");
    let mut file = std::fs::File::create(&path).unwrap();
    file.write_all(&wav_of(&[chunk(b"data", 8, &pairs())])).unwrap();
    file.seek(SeekFrom::Current(1 << 32)).unwrap();
    file.write_all(&chunk(b"LIST", 4, b"INFO")).unwrap();
    // 4 GiB and 8 bytes, at 4 bytes a sample.
    assert_eq!(Reader::open(&path, &ReadOptions::new(16)).unwrap().count(), Some((1 << 30) + 2));
}

#[test]
fn every_data_chunk_of_a_wav_is_read_and_nothing_else() {
    let (first, second) = (chunk(b"data", 4, &pairs()[..4]), chunk(b"data", 4, &pairs()[4..]));
    for (between, after, note) in [
        (vec![], vec![], ""),
        (chunk(b"kiwi", 2, b"ab"), chunk(b"LIST", 4, b"INFO"), ""),
        (chunk(b"LIST", 3, b"odd"), chunk(b"LIST", 99, b"cut"), ""),
        (chunk(b"what", 1, b"?\0"), vec![], "unknown chunk \"what\""),
        (vec![], [&b"TAG"[..], &[0; 125]].concat(), "128 bytes"),
    ] {
        find("a.wav", wav_of(&[first.clone(), between, second.clone(), after])).is(&CODES, note);
    }
    refused("a.wav", wav_of(&[first, chunk(b"fmt ", 16, &[1; 16]), second]), "format changes");
}

#[test]
fn rf64_has_its_length_in_a_chunk_of_its_own() {
    // The `ds64` chunk: the lengths of the file and of the data, the sample count, and an empty
    // table.
    let lengths = [[100, 8, 2_u64].map(u64::to_le_bytes).concat(), vec![0; 4]].concat();
    let riff = wav_of(&[chunk(b"data", u32::MAX, &pairs()), chunk(b"LIST", 4, b"INFO")]);
    for id in [b"RF64", b"BW64"] {
        let lead = [chunk(id, u32::MAX, b"WAVE"), chunk(b"ds64", 28, &lengths)].concat();
        find("a.wav", [&lead, &riff[12..]].concat()).is(&CODES, "");
    }
}

fn tar(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (name, contents) in members {
        let mut header = tar::Header::new_ustar();
        header.set_size(contents.len() as u64);
        archive.append_data(&mut header, name, *contents).unwrap();
    }
    archive.into_inner().unwrap()
}

#[test]
fn a_sigmf_archive_gives_its_first_recording() {
    let (meta, data) = (&br#"{"global": {"core:datatype": "ci16_le"}}"#[..], &pairs()[..]);
    let members = [
        ("a/._a.sigmf-meta", &b"attributes"[..]),
        ("a/a.sigmf-data", data),
        ("a/a.sigmf-meta", meta),
        ("b/b.sigmf-meta", meta),
        ("b/b.sigmf-data", &[0; 4]),
    ];
    find("x.sigmf", tar(&members[..3])).is(&CODES, "");
    find("x.sigmf", tar(&members)).is(&CODES, "\"a/a.sigmf-data\", the first of 2 recordings");
    refused("x.sigmf", tar(&members[..2]), "no .sigmf-meta");
    refused("x.sigmf", tar(&members[2..]), "no plain file \"a/a.sigmf-data\"");
    // Three 512-byte tar blocks, and then only 2 of the 4 bytes of samples.
    refused("x.sigmf", &tar(&members[3..])[..1538], "no whole, uncompressed tar file");
    refused("x.sigmf", [0x1f; 600], "no whole, uncompressed tar file");
}

#[test]
fn an_array_with_a_frame_in_each_row_is_read_row_by_row() {
    let parts: Vec<f64> = (1..=12).map(|code| f64::from(code) / 32768.0).collect();
    let data = encode(&parts, 'f', 4, false);
    let by_rows = npy("<c8", "False", "(2, 3)", &data);
    find("a.npy", &by_rows).is(&[(1, 2), (3, 4), (5, 6), (7, 8), (9, 10), (11, 12)], "2 rows of 3");
    find("a.npy", npy("<c8", "True", "(2, 3)", &data))
        .is(&[(1, 2), (5, 6), (9, 10), (3, 4), (7, 8), (11, 12)], "2 rows of 3");
    find_with("a.npy", npy("<f4", "False", "(3, 4)", &data), |o| o.frame_length = Some(4))
        .is(&real(&Vec::from_iter(1..=12)), "3 rows of 4");
    for (file, frame, advice) in
        [(by_rows, 2, "a.T.ravel()"), (npy("<f4", "False", "(2, 6)", &data), 6, "1j * a[1]")]
    {
        let reason = read_with("a.npy", file, |o| o.frame_length = Some(frame)).unwrap_err();
        assert!(reason.contains(advice), "{reason}");
    }
}

#[test]
fn a_second_array_in_the_file_is_noted() {
    let one = npy("<i2", "False", "(2, 2)", &pairs());
    find("a.npy", one.repeat(2)).is(&CODES, &format!("{} bytes after the array", one.len()));
}

#[test]
fn a_file_of_another_kind_is_told_what_to_become() {
    for (name, advice) in [
        ("a.coe", "as .hex"),
        ("a.MIF", "as .hex"),
        ("a.npz", "as .npy"),
        ("a.mat", "as .csv"),
        ("a.flac", "to .wav"),
        ("a.sigmf.gz", "unpack"),
    ] {
        refused(name, "1 2\n", advice);
    }
    assert!(find("a.cs16", wav(1, 2, 2, 16, &pairs())).notes.contains("give --format wav"));
}
