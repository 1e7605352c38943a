import json
import pickle
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest

import pipefft
from pipefft import Core


def command(line, *words):
    arguments = [sys.executable, "-m", "pipefft", *line.split(), *map(str, words)]
    return subprocess.run(arguments, capture_output=True, text=True, check=False)


def noise(*shape, width=16):
    rail = 1 << (width - 2)
    re, im = np.random.default_rng(1).integers(-rail, rail, (2, *shape))
    return re + 1j * im


def assert_models_give(core, x, exact, **settings):
    np.testing.assert_allclose(core.reference(x, **settings), exact, atol=1e-6)
    assert np.abs(core.transform(x, **settings) - exact).max() < 1.5


def test_the_text_and_the_figures_are_those_of_the_command():
    core = Core(n=np.int64(64), width=12, output_order="centered", runtime="size,shift")
    flags = "--n 64 --width 12 --output-order centered --runtime size,shift"
    assert core.verilog() == command(f"gen {flags}").stdout
    assert core.info == json.loads(command(f"info --json {flags}").stdout)
    assert command("--version").stdout == f"pipefft {pipefft.__version__}\n"


def test_the_codes_are_those_that_icarus_agrees_with(tmp_path):
    x, files = noise(5, 48), [tmp_path / "x.npy", tmp_path / "y.npy"]
    np.save(files[0], x.ravel())
    ran = command(
        "sim --n 48 --engine icarus --levels codes --input", files[0], "-o", files[1]
    )
    assert ran.returncode == 0, ran.stderr
    assert np.array_equal(
        Core(48).transform(x).ravel(), np.load(files[1]).ravel() * 2**15
    )


def test_a_report_quotes_the_command_and_not_the_interpreter(tmp_path):
    command("sim --n 4 --frames 1 --report", tmp_path / "page.html")
    assert "<pre>pipefft sim --n 4 " in (tmp_path / "page.html").read_text()


def test_a_config_file_is_read_and_keywords_override_it(tmp_path):
    (tmp_path / "fft.toml").write_text(
        'version = 1\nn = 4\nwidth = 9\nwindow = "w.txt"\n'
    )
    (tmp_path / "w.txt").write_text("0.25\n0.5\n0.5\n0.25\n")
    info = Core.from_config(tmp_path / "fft.toml", width=10).info
    assert (info["n"], info["width"], info["coherent_gain"]) == (4, 10, 0.375)
    with pytest.raises(FileNotFoundError, match="none.toml"):
        Core.from_config(tmp_path / "none.toml")


def test_a_frame_rows_and_a_stream_keep_their_shapes():
    core, x = Core(60, output_order="centered"), noise(3, 60)
    exact = np.fft.fftshift(np.fft.fft(x), axes=1) / 64
    for view in [lambda a: a, lambda a: a[1], lambda a: a[::-1], np.ravel]:
        assert_models_give(core, view(x), view(exact))
    assert core.run(x).index[2].tolist() == np.fft.fftshift(np.arange(60)).tolist()


def test_real_samples_and_a_window_from_an_array():
    x, window = noise(4, 32).real.astype(np.int16), np.hanning(32)
    assert_models_give(
        Core(32, real=True, window=window), x, np.fft.rfft(x * window) / 32
    )


def test_a_filter_joins_its_frames_and_starts_each_call_from_reset():
    taps = [0.3, -0.2j, 0.1]
    core = Core(filter=taps, width=12)
    x = noise(5 * core.info["frame_samples"], width=12)
    for _ in range(2):
        assert_models_give(core, x, np.convolve(x, taps)[: x.size])


def test_channels_are_the_first_axis_and_prefixes_are_as_at_the_ports():
    x = noise(3, 2, 20)
    core = Core(16, channels=3, cyclic_prefix=4)
    assert_models_give(core, x, np.fft.fft(x[..., 4:]) / 16)
    exact = np.fft.ifft(x)
    core = Core(20, channels=3, cyclic_prefix=4, inverse=True)
    assert_models_give(core, x, np.dstack([exact[..., -4:], exact]) * 20 / 32)


def test_each_frame_has_its_own_prefix_and_its_direction_says_on_which_side():
    core = Core(16, cyclic_prefix=12, runtime="size,direction,prefix")
    x = noise(21 + 8 + 16)
    spectrum, symbol = np.fft.fft(x[5:21]) / 16, np.fft.ifft(x[21:29])
    exact = np.r_[spectrum, symbol[-3:], symbol, np.fft.ifft(x[29:])]
    settings = {
        "size": [16, 8, 16],
        "inverse": [False, True, True],
        "prefix": [5, 3, 0],
    }
    assert np.allclose(core.reference(x, **settings), exact)
    assert np.abs(core.transform(x, **settings) - exact).max() < 2
    assert core.run(x, **settings).index[16:20].tolist() == [5, 6, 7, 0]


def test_the_length_of_a_row_with_its_prefix_tells_the_size():
    core = Core(16, cyclic_prefix=8, runtime="size,prefix")
    for length, prefix, size in (24, None, 16), (16, None, 8), (16, 0, 16), (11, 3, 8):
        assert core.transform(noise(2, length), prefix=prefix).shape == (2, size)
    with pytest.raises(ValueError, match="different lengths fit no rows"):
        core.transform(noise(2, 20), prefix=[4, 2])


@pytest.mark.parametrize("width", [12, 32])
@pytest.mark.parametrize("peak_hold", [False, True])
def test_powers_are_exact_at_any_width(width, peak_hold):
    options, x = {"width": width, "unscaled": True}, noise(6, 16, width=width)
    bins, total = Core(16, **options).run(x), np.max if peak_hold else np.sum
    powers = bins.re.astype(object) ** 2 + bins.im.astype(object) ** 2
    core = Core(16, power=True, accumulate=3, peak_hold=peak_hold, **options)
    assert core.transform(x).tolist() == total(powers.reshape(2, 3, 16), 1).tolist()
    exact = np.abs(np.fft.fft(x).reshape(2, 3, 16)) ** 2
    np.testing.assert_allclose(core.reference(x), total(exact, 1))


def test_each_frame_has_its_own_settings():
    core, x = (
        Core(32, width=12, runtime=["size", "direction", "shift"]),
        noise(48, width=12),
    )
    exact = np.hstack([np.fft.fft(x[:32]) / 16, np.fft.ifft(x[32:]) * 2])
    assert_models_give(
        core, x, exact, size=[32, 16], inverse=[False, True], shift=np.array([4, 3])
    )
    assert_models_give(core, x.reshape(3, 16), np.fft.fft(x.reshape(3, 16)) / 16)


def test_overflow_flags_and_exponents():
    out = Core(8, shift=0).run([30000] * 8)
    assert (out.re[0], out.overflow.tolist()) == (32767, [True] + [False] * 7)
    core, x = Core(16, block_float=True), np.outer([1, 5000], np.ones(16))
    assert core.run(x).exponent[:, 0].tolist() == [0, 2]
    assert_models_give(core, x, np.fft.fft(x) / [[1], [4]])


def test_codes_beyond_a_float_come_from_run_alone():
    core = Core(8, out_width=56)
    assert core.run([8] * 8).re[0] == 8
    with pytest.raises(ValueError, match="take re and im from run"):
        core.transform([8] * 8)


@pytest.mark.parametrize(
    ("x", "settings", "message"),
    [
        ([0, 0, 0, 0, 1, 0.5, 0, 0], {}, "frame 1, sample 1: 0.5 is no code of 8 bits"),
        ([0, 0, 128j, 0], {}, "sample 2: 128.0 is no code"),
        ([np.nan] * 4, {}, "NaN is no code"),
        ([0] * 5, {}, "5 samples are no whole number of frames of 4"),
        ([[0] * 8], {}, "a frame has 4 samples, and the rows of x have 8"),
        ([[[0] * 4]], {}, r"its shape is \(1, 1, 4\)"),
        ([], {}, "no samples"),
        (["1"] * 4, {}, "must hold numbers"),
        (np.ma.masked_equal([1, 2, 3, 4], 2), {}, "masked"),
        ([0] * 4, {"shift": 1}, "without --runtime shift"),
        ([0] * 4, {"shift": -1}, "shift cannot be -1"),
        ([0] * 4, {"shift": []}, "shift has 0 values"),
        ([0] * 4, {"shift": [2, 2]}, "lists 2 frames, of 8 samples in all"),
    ],
)
def test_bad_samples_are_named(x, settings, message):
    core = Core(4, width=8)
    for method in [core.transform, core.run, core.reference]:
        with pytest.raises(ValueError, match=message):
            method(x, **settings)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"out_widht": 9}, 'did you mean "out-width"'),
        ({"version": 1}, 'unknown key "version"; (?!did you mean "version")'),
        ({"width": 12.5}, "in `width`"),
        ({"width": 1 << 70}, "width cannot be"),
        ({"max_loss": np.inf}, "max_loss cannot be inf"),
        ({"window": [0.5] * 7}, "must have 8 values, not 7"),
        ({"window": [0.5j] * 8}, "must be real"),
        ({"filter": np.ones((2, 2))}, "must be a vector"),
        ({"filter": []}, "no taps"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        Core(8, **options)


def test_every_option_has_a_type_hint():
    with pytest.raises(ValueError) as caught:
        Core(8, zzz=1)
    keys = str(caught.value).partition("the keys are ")[2].replace("-", "_")
    assert keys.split(", ") == ["n", *pipefft._options.Options.__annotations__]


def test_rows_and_settings_that_do_not_fit_the_core_are_named():
    rows = np.zeros((2, 16))
    for options, settings, message in [
        (
            {"cyclic_prefix": 4},
            {},
            "20 samples with its prefix, and the rows of x have 16",
        ),
        ({"runtime": "size"}, {"size": [16] * 3}, "does not match 2 rows of 16"),
        ({"runtime": "size"}, {"size": "a"}, "size 'a' does not match"),
        ({"block_float": True}, {"shift": 0}, "finds its own shift"),
    ]:
        with pytest.raises(ValueError, match=message):
            Core(16, **options).transform(rows, **settings)
    with pytest.raises(ValueError, match="width must be an integer"):
        pipefft.quantize([0], 8.0)


def test_an_error_has_the_words_of_the_command():
    with pytest.raises(ValueError) as caught:
        Core(7)
    ran = command("gen --n 7")
    assert (ran.returncode, ran.stderr) == (2, f"error: {caught.value}\n")


def test_quantize_rounds_ties_to_even_and_refuses_what_is_beyond():
    assert pipefft.quantize([-1, 1, 1 / 16, 3 / 16], 4).tolist() == [-8, 7, 0, 2]
    assert pipefft.quantize(np.complex64([1 - 0.5j]), 32)[0] == 2**31 - 1 - 2**30 * 1j
    with pytest.raises(ValueError, match=r"x\[0, 1\] has 1.5"):
        pipefft.quantize([[0, 1.5]], 8)


def test_other_threads_run_while_it_computes():
    native, x = Core(1024)._native, noise(1 << 21)
    begun, order = threading.Event(), []
    other = threading.Thread(target=lambda: (begun.wait(), order.append("other")))
    interval = sys.getswitchinterval()
    # No thread is then made to give way: it has to release the lock itself.
    sys.setswitchinterval(1000)
    try:
        other.start()
        begun.set()
        for _ in range(50):
            if not order:
                native.codes(x, [(None,) * 5])
        order.append("own")
    finally:
        sys.setswitchinterval(interval)
        other.join()
    assert order == ["other", "own"]


def test_a_pickled_core_is_the_same_core_without_its_files(tmp_path):
    (tmp_path / "w.txt").write_text("-16 64 96 32")
    (tmp_path / "fft.toml").write_text('version = 1\nn = 4\nwindow = "w.txt"\n')
    cores = [
        Core(n=64, window="kaiser:8.6", runtime="size", max_loss=0.1 + 0.2),
        Core(filter=[0.3, -0.45j, 0.1], unscaled=True),
        Core.from_config(tmp_path / "fft.toml", coefficient_bits=8),
    ]
    stored = pickle.dumps(cores)
    for path in tmp_path.iterdir():
        path.unlink()
    for core, copy in zip(cores, pickle.loads(stored), strict=True):
        x = noise(core.info["frame_samples"])
        assert (copy.verilog(), copy.info) == (core.verilog(), core.info)
        assert np.array_equal(copy.transform(x), core.transform(x))


@pytest.mark.parametrize("method", ["transform", "run", "reference"])
def test_a_long_run_can_be_interrupted(method):
    places = []

    def interrupt(_, frame):
        # Python sees one instruction three times only if the native call lets it run.
        places.append((frame.f_code, frame.f_lasti))
        if places.count(places[-1]) == 3:
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise KeyboardInterrupt

    run, x = getattr(Core(n=1024), method), np.zeros(1 << 23, complex)
    before = signal.signal(signal.SIGALRM, interrupt)
    signal.setitimer(signal.ITIMER_REAL, 0.002, 0.002)
    try:
        with pytest.raises(KeyboardInterrupt):
            run(x)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


def test_decibels_are_those_of_the_sums():
    options = {"real": True, "power": True, "accumulate": 2, "shift": 2}
    core, x = Core(16, decibels=True, **options), noise(64, width=12).real
    levels = 160 * np.log10(Core(16, **options).transform(x).astype(float))
    assert np.abs(core.transform(x) - levels).max() < 1
    assert np.abs(core.reference(x) - levels).max() < 1
    ports = core.run(x)
    assert ports.power is None and np.array_equal(ports.db, core.transform(x))
    assert (core.info["power_width"], core.info["db_width"]) == (None, 11)


def test_the_real_inverse_takes_what_the_real_forward_core_gives():
    options = {"n": 24, "real": True, "channels": 2}
    x = noise(2, 3, 24, width=12).real
    bins = Core(shift=2, **options).transform(x)
    inverse = Core(inverse=True, shift=3, **options)
    exact = 24 * np.fft.irfft(bins) / 8
    assert np.allclose(inverse.reference(bins), exact)
    assert np.abs(inverse.transform(bins) - exact).max() < 1
    assert inverse.transform(bins).dtype == float and inverse.run(bins).im is None


def test_each_sum_has_its_own_length():
    core, x = Core(8, power=True, accumulate=4, runtime="accumulate"), noise(8, 8)
    powers = Core(8, power=True).transform(x)
    wanted = [part.sum(0) for part in np.split(powers, [3, 4])]
    assert np.array_equal(core.transform(x, accumulate=[3, 1, 4]), wanted)
    assert np.array_equal(core.transform(x, accumulate=1), powers)
    assert np.allclose(core.reference(x, accumulate=[3, 1, 4]), wanted, rtol=1e-2)
    for lengths, message in [
        (5, "from 1 to 4"),
        ([0, 4], "not 0"),
        ([3, 4], "lists 7"),
    ]:
        with pytest.raises(ValueError, match=message):
            core.transform(x, accumulate=lengths)
