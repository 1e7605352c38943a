//! Tests of the HTML page that `pipefft sim --report` writes.

use crate::common::{Folder, capture, cs16};

#[test]
fn the_page_is_small_self_contained_and_keeps_a_file_name_as_text() {
    let folder = Folder::new();
    let name = "<script>alert(1)<&\".sigmf-data";
    folder.write(name, cs16(&capture(1 << 18)));
    folder.write(
        &name.replace("data", "meta"),
        r#"{"global": {"core:datatype": "ci16_le", "core:sample_rate": 20e6}}"#,
    );
    assert!(
        folder
            .command("sim --n 16384 --report page.html --input")
            .arg(name)
            .output()
            .unwrap()
            .status
            .success()
    );
    let page = folder.read("page.html");
    assert!(!page.contains("<script") && page.contains("&lt;script&gt;alert(1)&lt;&amp;&quot;"));
    assert!(
        !page.contains("src=")
            && !page.replace("href=\"data:", "").contains("href=")
            && page.len() < 200_000
    );
    // Each chart is one inline SVG.
    assert_eq!(page.matches("<svg").count(), 7);
    for fact in [
        ">PASS<",
        "pipefft sim --n 16384 --report page.html --input '",
        "frequency, MHz",
        "dBFS",
        "butterfly14",
    ] {
        assert!(page.contains(fact), "{fact}");
    }
}

#[test]
fn degenerate_runs_still_get_a_page() {
    let folder = Folder::new();
    for flags in
        ["--n 2 --unscaled", "--n 64 --gain 0", "--n 4 --width 4 --signal dc --engine model"]
    {
        folder.ok(&format!("sim {flags} --report page.html"));
        let page = folder.read("page.html");
        assert!(page.ends_with("</html>") && !page.contains("NaN"), "{flags}");
    }
}

#[test]
fn a_rate_gives_the_axis_its_frequencies() {
    let folder = Folder::new();
    folder.write("in.cs16", cs16(&capture(64)));
    let run = "sim --n 16 --input in.cs16 --report page.html";
    for (flags, has_frequencies) in [("", false), ("--rate 96e3", true)] {
        folder.ok(&format!("{run} {flags}"));
        assert_eq!(folder.read("page.html").contains("frequency, kHz"), has_frequencies);
    }
    assert!(folder.ok(&format!("{run} --rate 96e3 --inverse")).1.contains("--rate is not used"));
    for rate in ["0", "-5", "nan", "20MHz"] {
        folder.refuses(&format!("{run} --rate {rate}"), "such as 48000 or 20e6");
    }
}

#[test]
fn an_inverse_core_s_output_is_shown_as_a_waveform() {
    let folder = Folder::new();
    folder.ok("sim --n 16 --inverse --report page.html");
    let page = folder.read("page.html");
    assert!(page.contains("16-point inverse FFT") && page.contains("sample 0"));
    assert!(!page.contains("Spectr") && !page.contains("bin -"));
}
