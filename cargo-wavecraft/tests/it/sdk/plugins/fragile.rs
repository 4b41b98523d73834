//! Panics in the call that the variable `PANIC_IN` names.

use wavecraft::prelude::*;

fn reach(call: &str) {
    if std::env::var("PANIC_IN").is_ok_and(|calls| calls.contains(call)) {
        panic!("broke in {call}");
    }
}

struct Fragile;

impl Default for Fragile {
    fn default() -> Self {
        reach("create");
        Self
    }
}

impl Drop for Fragile {
    fn drop(&mut self) {
        reach("drop");
    }
}

impl Processor for Fragile {
    type Params = ();

    fn process(&mut self, _: &mut [&mut [f32]], _: &Transport, _: &()) {
        reach("process");
        let _ = std::thread::spawn(|| reach("worker")).join();
    }

    fn prepare(&mut self, _: f32, _: usize) {
        reach("prepare");
    }

    fn reset(&mut self) {
        reach("reset");
    }

    fn release(&mut self) {
        reach("release");
    }
}

wavecraft_plugin! { name: "Fragile", signal: SignalChain![Gain, Fragile] }
