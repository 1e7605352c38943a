//! Advice on converting the file types that pipefft recognises by extension but does not read.

use std::path::Path;

/// Returns the message that refuses a sample file, if its extension is a known unsupported one.
pub fn advice(path: &Path) -> Option<String> {
    let extension = path.extension()?.to_str()?.to_ascii_lowercase();
    let remedy = match extension.as_str() {
        "coe" | "mif" | "ihex" | "ihx" | "mcs" | "srec" => {
            "save the words alone, one sample on each line, as .hex, or as .csv if they are decimal"
        }
        "npz" => "save one of its arrays as .npy, with np.save(\"x.npy\", np.load(FILE)[NAME])",
        "mat" => "save the vector as .csv, with writematrix([real(x(:)) imag(x(:))], \"x.csv\")",
        "h5" | "hdf5" | "tdms" | "parquet" | "pkl" => "save the samples as .npy or .csv",
        "xls" | "xlsx" | "ods" => "save the sheet as .csv",
        "ila" | "stp" | "vcd" | "fst" | "wlf" | "wfm" | "isf" | "trc" => {
            "export the samples as .csv, one on each line"
        }
        "flac" | "mp3" | "ogg" | "opus" | "m4a" | "aif" | "aiff" | "au" | "w64" => {
            "convert it to .wav, for instance with ffmpeg"
        }
        "gz" | "xz" | "bz2" | "zst" | "zip" | "7z" => "unpack it first",
        _ => return None,
    };
    Some(format!(".{extension} files are not read; {remedy}"))
}

/// Returns [`advice`] for a coefficient file, where `.coe` is supported and so needs none.
pub fn advice_on_coefficients(path: &Path) -> Option<String> {
    advice(path).filter(|_| !path.extension().is_some_and(|own| own.eq_ignore_ascii_case("coe")))
}
