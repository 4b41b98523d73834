//! Treats denormal numbers as zero, since a decaying tail of them can cost a hundred times the CPU.
//!
//! Host and SDK both process in this mode, so that a plugin gives the same bits wherever it runs.

/// Flushes denormals on this thread until it is dropped.
#[must_use]
pub struct FlushDenormals(Option<register::Mode>);

impl FlushDenormals {
    /// Starts to flush. Inside another of these, it costs only a read.
    #[inline]
    pub fn begin() -> Self {
        let before = Some(register::read()).filter(|mode| mode | register::FLUSH != *mode);
        Self(before.inspect(|mode| register::write(mode | register::FLUSH)))
    }
}

impl Drop for FlushDenormals {
    #[inline]
    fn drop(&mut self) {
        if let Some(before) = self.0 {
            register::write(before);
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod register {
    use std::arch::asm;

    pub type Mode = u32;
    /// MXCSR's flush-to-zero and denormals-are-zero bits.
    pub const FLUSH: Mode = 0x8040;

    #[inline]
    pub fn read() -> Mode {
        let mut mode = 0;
        // SAFETY: stores four bytes into `mode`.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut mode, options(nostack, preserves_flags)) };
        mode
    }

    #[inline]
    pub fn write(mode: Mode) {
        // SAFETY: `mode` came from the register, with at most the flush bits added.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const mode, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod register {
    use std::arch::asm;

    pub type Mode = u64;
    /// FPCR's flush-to-zero bit.
    pub const FLUSH: Mode = 1 << 24;

    #[inline]
    pub fn read() -> Mode {
        let mode;
        // SAFETY: only reads the control register.
        unsafe { asm!("mrs {}, fpcr", out(reg) mode, options(nostack, preserves_flags)) };
        mode
    }

    #[inline]
    pub fn write(mode: Mode) {
        // SAFETY: `mode` came from the register, with at most the flush bit added.
        unsafe { asm!("msr fpcr, {}", in(reg) mode, options(nostack, preserves_flags)) };
    }
}

/// Other processors keep their denormals.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod register {
    pub type Mode = u32;
    pub const FLUSH: Mode = 0;

    pub fn read() -> Mode {
        0
    }

    pub fn write(_: Mode) {}
}
