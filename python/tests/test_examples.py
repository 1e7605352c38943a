import itertools
import subprocess
import sys
from pathlib import Path

EXAMPLES = Path(__file__).parent.parent / "examples"


def run(script, folder):
    return subprocess.run(
        [sys.executable, script],
        cwd=folder,
        capture_output=True,
        text=True,
        check=False,
    )


def test_the_cocotb_bench_passes_its_design_and_fails_a_faulty_one(tmp_path):
    ran = run(EXAMPLES / "cocotb_bench.py", tmp_path)
    assert ran.returncode == 0 and "PASS=1 FAIL=0" in ran.stdout, (
        ran.stdout + ran.stderr
    )
    for name in ["cocotb_bench.py", "receiver.v"]:
        text = (EXAMPLES / name).read_text()
        (tmp_path / name).write_text(text.replace("~adc_q[11]", "adc_q[11]"))
    ran = run(tmp_path / "cocotb_bench.py", tmp_path)
    assert ran.returncode == 1 and "PASS=0 FAIL=1" in ran.stdout


def test_the_word_length_study_gains_six_db_a_bit(tmp_path):
    ran = run(EXAMPLES / "word_lengths.py", tmp_path)
    assert ran.returncode == 0, ran.stderr
    rows = [
        [float(word) for word in line.split()] for line in ran.stdout.splitlines()[1:]
    ]
    assert all(
        11.5 < wider[-1] - row[-1] < 12.5 for row, wider in itertools.pairwise(rows)
    )
    assert len(rows) == 5 and (tmp_path / "word_lengths.png").stat().st_size > 10_000
