//! wgpu reports a few failures only by panicking: a poll of a lost device, and a surface that is not configured.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::error::{Error, Result};

thread_local!(static IS_GUARDED: Cell<bool> = const { Cell::new(false) });

/// Turns a panic within `call` into a graphics error, with nothing printed.
pub fn without_panic<T>(call: impl FnOnce() -> T) -> Result<T> {
    static QUIETEN: Once = Once::new();
    QUIETEN.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_GUARDED.get() {
                report(panic);
            }
        }));
    });
    let was_guarded = IS_GUARDED.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(call));
    IS_GUARDED.set(was_guarded);
    result.map_err(|payload| {
        let message =
            payload.downcast_ref::<String>().map(String::as_str).or_else(|| payload.downcast_ref::<&str>().copied());
        Error::graphics(format!("the graphics adapter failed: {}", message.unwrap_or("no reason was given").trim()))
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_panic_becomes_the_error_that_exits_with_3() {
        let error = super::without_panic(|| panic!("Parent device is {}", String::from("lost"))).unwrap_err();
        assert!(error.is_missing_graphics() && error.to_string().ends_with("Parent device is lost"));
    }
}
