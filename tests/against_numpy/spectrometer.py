"""Real input, windows, filter banks and powers on the emitted Verilog, against NumPy and SciPy."""

import numpy as np
from bench import Core, assert_close, noise
from scipy import signal

SCIPY_NAMES = {
    "hann": "hann",
    "hamming": "hamming",
    "blackman": "blackman",
    "blackman-harris": "blackmanharris",
    "flat-top": "flattop",
    "kaiser:8.6": ("kaiser", 8.6),
}


def spectra(core, x):
    """The bins or the powers that leave, by channel, frame and bin."""
    n, is_real, is_power = core.info["n"], core.info["real"], core.info["power"]
    power_port = "out_db" if core.info["decibels"] else "out_power"
    ports = [power_port] if is_power else ["out_re", "out_im"]
    out = core.run(x, ports + ["out_nyquist"] * is_real)
    bins = out[power_port] if is_power else out["out_re"] + 1j * out["out_im"]
    bins = bins.reshape(core.channels, -1, n // 2 if is_real else n)
    if not is_real:
        return bins
    last = out["out_nyquist"].reshape(*bins.shape[:2], -1)[..., :1]
    return np.concatenate([bins, last], axis=-1)


def exact(core, x, window):
    x = x.reshape(core.channels, -1, core.info["n"]) * window
    return (np.fft.rfft(x) if core.info["real"] else np.fft.fft(x)) / 2 ** core.info[
        "shift"
    ]


def samples(core, frames):
    x = noise((core.channels, frames * core.info["n"]), core.info["width"])
    return x.real if core.info["real"] else x


def bins_agree(flags, window=None):
    core = Core(flags + (f" --window {window}" if window else ""))
    n = core.info["n"]
    weights = signal.get_window(SCIPY_NAMES[window], n) if window else np.ones(n)
    assert np.isclose(core.info["coherent_gain"], weights.mean())
    assert np.isclose(
        core.info["noise_bandwidth_bins"], np.mean(weights**2) / weights.mean() ** 2
    )
    x = samples(core, 2048 // n // core.channels + 2)
    assert_close(spectra(core, x), exact(core, x, weights))


def a_window_file_agrees(flags, weights):
    np.savetxt("window.txt", weights)
    core = Core(f"--n {len(weights)} {flags} --window window.txt")
    x = samples(core, 2048 // len(weights))
    assert_close(spectra(core, x), exact(core, x, weights))


def prototype(n, taps, window):
    times = np.arange(n * taps)
    weights = signal.get_window(SCIPY_NAMES[window], n * taps, fftbins=False)
    return weights * np.sinc((times + 0.5) / n - taps / 2)


def a_filter_bank_agrees(flags, h):
    core = Core(flags)
    n, taps = core.info["n"], core.info["polyphase"]
    assert np.isclose(core.info["coherent_gain"], h.sum() / n)
    assert np.isclose(
        core.info["noise_bandwidth_bins"], n * np.sum(h**2) / h.sum() ** 2
    )
    frames = taps + 2048 // n // core.channels
    x = samples(core, frames)
    rows = np.pad(x.reshape(core.channels, frames, n), [(0, 0), (taps - 1, 0), (0, 0)])
    folded = sum(rows[:, t : t + frames] * h[t * n : (t + 1) * n] for t in range(taps))
    assert_close(spectra(core, x), exact(core, folded, 1))


def filter_bank_leakage_db():
    """The highest level outside the two bins around a full-scale tone, against that tone."""
    core = Core("--n 1024 --polyphase 4 --out-width 22 --shift 5 --target xc7")
    tone = np.round(32767 * np.exp(2j * np.pi * 200.5 * np.arange(4096) / 1024))
    levels = np.abs(spectra(core, tone)[0, -1])
    return 20 * np.log10(np.delete(levels, [200, 201]).max() / (32767 * 1024 / 2**5))


def sums_are_exact(flags, frames):
    """Against the bins of the same core without them."""
    core = Core(flags)
    x = samples(core, 2 * frames + 1)
    bins = spectra(core, x)[:, : 2 * frames]
    powers = bins.real.astype(int) ** 2 + bins.imag.astype(int) ** 2
    groups = powers.reshape(core.channels, 2, frames, -1)
    for more, wanted in [("", groups.sum(2)), ("--peak-hold", groups.max(2))]:
        got = spectra(Core(f"{flags} --power --accumulate {frames} {more}"), x)
        assert np.array_equal(got, wanted), (flags, more)
    levels = spectra(Core(f"{flags} --power --accumulate {frames} --decibels"), x)
    assert np.abs(levels - 160 * np.log10(groups.sum(2))).max() < 1, flags


def agrees_with_welch(flags, window):
    core = Core(f"{flags} --window {window}")
    n, frames, is_real = core.info["n"], core.info["accumulate"], core.info["real"]
    x = samples(core, frames)
    weights = signal.get_window(SCIPY_NAMES[window], n)
    _, wanted = signal.welch(
        x[0],
        window=weights,
        noverlap=0,
        detrend=False,
        scaling="spectrum",
        return_onesided=is_real,
    )
    wanted[1:-1] /= 2 if is_real else 1
    wanted *= (weights.sum() / 2 ** core.info["shift"]) ** 2
    error = np.sqrt(spectra(core, x)[0, 0] / frames) - np.sqrt(wanted)
    assert np.abs(error).max() < 0.7, np.abs(error).max()


def leakage_db(flags, bin_number):
    core = Core(f"--n 1024 --window blackman-harris --out-width 22 --shift 5 {flags}")
    tone = np.round(32767 * np.exp(2j * np.pi * bin_number * np.arange(1024) / 1024))
    levels = np.abs(spectra(core, tone.real if core.info["real"] else tone)[0, 0])
    outside = np.abs(np.arange(len(levels)) - bin_number) > 4
    return 20 * np.log10(levels[outside].max() / levels.max())


if __name__ == "__main__":
    for flags in [
        "1024 --target xc7",
        "4",
        "6",
        "120",
        "128 --lanes 2",
        "64 --lanes 8 --channels 3",
    ]:
        bins_agree(f"--real --n {flags}")
    for window, flags in zip(
        SCIPY_NAMES, ["1024", "45", "64 --lanes 4", "256 --real", "32", "60"]
    ):
        bins_agree(f"--n {flags}", window)
    a_window_file_agrees("--lanes 2", signal.get_window("bartlett", 32, fftbins=False))
    a_window_file_agrees("--real", np.cos(np.arange(48) ** 2))
    a_filter_bank_agrees(
        "--n 1024 --polyphase 4 --target xc7", prototype(1024, 4, "hamming")
    )
    for n, taps, window, more in [
        (64, 3, "hann", "--real --lanes 4 --channels 2"),
        (45, 8, "kaiser:8.6", "--clocks-per-sample 3"),
        (32, 1, "blackman", ""),
    ]:
        flags = f"--n {n} --polyphase {taps} --window {window} {more}"
        a_filter_bank_agrees(flags, prototype(n, taps, window))
    np.savetxt("uneven.txt", uneven := np.cos(np.arange(96) ** 2))
    a_filter_bank_agrees("--n 32 --polyphase 3 --window uneven.txt", uneven)
    assert filter_bank_leakage_db() < -65
    sums_are_exact("--n 64 --target xc7", 3)
    sums_are_exact("--n 32 --lanes 4 --channels 3", 2)
    sums_are_exact("--n 24 --real --channels 2 --clocks-per-sample 2", 4)
    agrees_with_welch(
        "--n 256 --width 12 --real --power --accumulate 8 --shift 4", "blackman-harris"
    )
    agrees_with_welch("--n 128 --power --accumulate 8", "hann")
    for flags in ["", "--real"]:
        assert leakage_db(flags, 200.5) < -90
