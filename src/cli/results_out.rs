//! Hands out the results of checks: to a person or as JSON, and as JUnit XML.

use anyhow::Result;
use serde_json::Value;

use super::atomic_file::AtomicFile;
use super::console;

/// Neither the file nor the output is lost because the other cannot be written.
pub fn publish(
    junit: Option<AtomicFile>,
    xml: impl FnOnce() -> Result<String>,
    json: Option<Value>,
    text: impl FnOnce() -> String,
) -> Result<()> {
    let saved = junit.map_or(Ok(()), |mut file| {
        file.append(&xml()?)?;
        file.commit()
    });
    json.map_or_else(|| console::result(&text()), |json| console::json(&json))?;
    saved
}
