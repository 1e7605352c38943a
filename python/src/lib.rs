//! `pipefft._native`, the Rust part of the Python module. The public API in `python/pipefft` wraps
//! it, and checks and reshapes the arrays.
//!
//! The bit-true model computes the same integers ("codes") as the FFT core. The methods that run a
//! model take `samples`, which is all input codes of the first channel, then of the second, and so
//! on. They also take `requested`, which is the run-time setting of each
//! frame, or one entry for all frames.

mod framed_input;

use std::ffi::OsString;
use std::path::PathBuf;

use num_complex::Complex64;
use numpy::{IntoPyArray, PyArray1, PyArrayMethods, PyReadonlyArray1};
use pipefft_cli::CoreArgs;
use pipefft_design::Design;
use pipefft_plan::{LISTED, Options, Setting, Taps, Window};
use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use framed_input::{FramedInput, RequestedSetting, settings};

/// Converts an error to a Python exception: `OSError` if the system reported it, and otherwise
/// `ValueError`. An exception that Python raised, such as `KeyboardInterrupt`, passes unchanged.
fn exception(error: anyhow::Error) -> PyErr {
    let error = match error.downcast::<PyErr>() {
        Ok(raised_by_python) => return raised_by_python,
        Err(error) => error,
    };
    let (message, cause) = (format!("{error:#}"), error.downcast_ref::<std::io::Error>());
    match cause.and_then(std::io::Error::raw_os_error) {
        Some(number) => PyOSError::new_err((number, message)),
        None => PyValueError::new_err(message),
    }
}

/// A planned FFT core. The Python class `pipefft.Core` holds one.
#[pyclass(frozen, name = "Core")]
struct NativeCore {
    /// The options as they were given, which pickling stores.
    options: Options,
    /// The core's `plan` (its checked options, `spec`, and its stages) and its circuit.
    design: Design,
}

/// What `pickle` stores of a core: its options as JSON, its window values, and its filter taps as
/// (re, im). The values are included so that unpickling needs no coefficient file.
type PickleState = (String, Option<Vec<f64>>, Option<Vec<(f64, f64)>>);

impl NativeCore {
    fn of(options: Options) -> anyhow::Result<NativeCore> {
        Ok(NativeCore { design: Design::build(&options)?, options })
    }
}

#[pymethods]
impl NativeCore {
    /// `flags` is a JSON object with the keys of a config file, and overrides the file `config`.
    /// `window` and `taps` are coefficients that were given as arrays.
    #[new]
    fn new(
        py: Python,
        config: Option<PathBuf>,
        flags: &str,
        window: Option<Vec<f64>>,
        taps: Option<PyReadonlyArray1<Complex64>>,
    ) -> PyResult<NativeCore> {
        // `listed` makes coefficients from values and the name of their source, which is usually a
        // file. `LISTED` is the name that stands for an array.
        let taps = taps.map(|taps| Taps::listed(LISTED, &taps.as_array().to_vec()));
        let build = || {
            let mut options =
                CoreArgs { config, flags: serde_json::from_str(flags)? }.options_with(taps)?;
            options.window = window.map(|it| Window::listed(LISTED, &it)).or(options.window);
            NativeCore::of(options)
        };
        py.detach(build).map_err(exception)
    }

    /// Rebuilds a core from what `state` returned.
    #[staticmethod]
    fn from_state(py: Python, state: PickleState) -> PyResult<NativeCore> {
        let (options, window, taps) = state;
        let build = || {
            let mut options: Options = serde_json::from_str(&options)?;
            // The JSON has only the name (`text`) of the window and of the filter, so the values
            // are put back here.
            if let Some((named, values)) = options.window.as_mut().zip(window) {
                *named = Window::listed(&named.text, &values);
            }
            if let Some((named, values)) = options.filter.as_mut().zip(taps) {
                let values = values.into_iter().map(|(re, im)| Complex64::new(re, im));
                *named = Taps::listed(&named.text, &Vec::from_iter(values));
            }
            NativeCore::of(options)
        };
        py.detach(build).map_err(exception)
    }

    /// Returns what `pickle` stores. A built-in window, such as `hann`, needs no values.
    fn state(&self) -> PickleState {
        let Options { window, filter, .. } = &self.options;
        (
            serde_json::json!(self.options).to_string(),
            window.as_ref().and_then(Window::listed_values).map(<[f64]>::to_vec),
            filter.as_ref().map(|taps| taps.values.iter().map(|tap| (tap.re, tap.im)).collect()),
        )
    }

    fn verilog(&self, py: Python) -> String {
        py.detach(|| self.design.verilog())
    }

    /// Returns the JSON text of `pipefft info --json`.
    fn info(&self) -> String {
        self.design.info_as_json(&self.options).to_string()
    }

    /// Returns the shortest command-line flags that describe this core.
    fn flags(&self) -> String {
        self.design.plan.spec.flags()
    }

    /// Returns, for each of the `requested` settings, the samples that its frame has at the input and
    /// at the output, with any cyclic prefix.
    fn lengths(&self, requested: Vec<RequestedSetting>) -> PyResult<Vec<(usize, usize)>> {
        let plan = &self.design.plan;
        let settings = settings(&plan.spec, &requested).map_err(exception)?;
        let given = |it: &Setting| plan.chain.output().samples(it.n) + it.inserted();
        Ok(settings
            .iter()
            .map(|it| (it.dropped() + plan.spec.input_samples(it.n), given(it)))
            .collect())
    }

    /// Runs the bit-true model. Returns a flat array for each output port, with one channel after
    /// another.
    fn run<'py>(
        &self,
        py: Python<'py>,
        samples: PyReadonlyArray1<Complex64>,
        requested: Vec<RequestedSetting>,
    ) -> PyResult<Bound<'py, PyDict>> {
        let samples = samples.as_slice()?;
        let out = py
            .detach(|| FramedInput::new(&self.design.plan, samples, &requested)?.ports())
            .map_err(exception)?;
        let ports = PyDict::new(py);
        ports.set_item("re", out.re.into_pyarray(py))?;
        ports.set_item("im", out.im.into_pyarray(py))?;
        // A power of up to 128 bits is split into two halves of 64, as NumPy has no wider integer.
        ports.set_item("power_low", out.power_low.into_pyarray(py))?;
        ports.set_item("power_high", out.power_high.into_pyarray(py))?;
        // For each sample: whether it saturated, its bin number, and its frame's output shift.
        ports.set_item("overflow", out.overflow.into_pyarray(py))?;
        ports.set_item("index", out.index.into_pyarray(py))?;
        ports.set_item("exponent", out.exponent.into_pyarray(py))?;
        Ok(ports)
    }

    /// Runs the bit-true model, and returns only the complex output samples.
    fn codes<'py>(
        &self,
        py: Python<'py>,
        samples: PyReadonlyArray1<Complex64>,
        requested: Vec<RequestedSetting>,
    ) -> PyResult<Bound<'py, PyArray1<Complex64>>> {
        let input = FramedInput::new(&self.design.plan, samples.as_slice()?, &requested)
            .map_err(exception)?;
        // NumPy allocates the array, because it asks for huge pages, which are faster to fill than
        // a `Vec`. `false` asks for C order, not Fortran order.
        let codes = PyArray1::zeros(py, input.output_length(), false);
        let mut borrowed = codes.readwrite();
        let out = borrowed.as_slice_mut()?;
        py.detach(|| input.codes(out)).map_err(exception)?;
        Ok(codes)
    }

    /// Runs the floating-point model, which neither rounds nor saturates.
    fn reference<'py>(
        &self,
        py: Python<'py>,
        samples: PyReadonlyArray1<Complex64>,
        requested: Vec<RequestedSetting>,
    ) -> PyResult<Bound<'py, PyArray1<Complex64>>> {
        let samples = samples.as_slice()?;
        let exact = py.detach(|| FramedInput::new(&self.design.plan, samples, &requested)?.exact());
        Ok(exact.map_err(exception)?.into_pyarray(py))
    }
}

/// Runs the `pipefft` command line, and returns its exit status. The first of `arguments` is the
/// program's name.
#[pyfunction]
fn command(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| pipefft_cli::main(arguments))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<NativeCore>()?;
    module.add_function(wrap_pyfunction!(command, module)?)
}
