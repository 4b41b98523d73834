//! Flushes denormal results to zero. A decaying filter or reverb reaches them, and they are very slow.

/// While this lives, the thread's arithmetic flushes denormals.
pub(super) struct FlushDenormals {
    before: control::Register,
}

impl FlushDenormals {
    pub fn begin() -> Self {
        let before = control::read();
        control::write(before | control::FLUSH_TO_ZERO);
        Self { before }
    }
}

impl Drop for FlushDenormals {
    fn drop(&mut self) {
        control::write(self.before);
    }
}

#[cfg(target_arch = "x86_64")]
mod control {
    use std::arch::asm;

    pub type Register = u32;
    pub const FLUSH_TO_ZERO: Register = 1 << 15;

    pub fn read() -> Register {
        let mut register = 0;
        // SAFETY: stores MXCSR, which every x86-64 processor has, in a local.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut register, options(nostack, preserves_flags)) };
        register
    }

    pub fn write(register: Register) {
        // SAFETY: the value differs from one that `read` gave only in how tiny results round.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const register, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod control {
    use std::arch::asm;

    pub type Register = u64;
    pub const FLUSH_TO_ZERO: Register = 1 << 24;

    pub fn read() -> Register {
        let register;
        // SAFETY: reads FPCR, which user code may always do.
        unsafe { asm!("mrs {}, fpcr", out(reg) register, options(nostack, preserves_flags)) };
        register
    }

    pub fn write(register: Register) {
        // SAFETY: the value differs from one that `read` gave only in how tiny results round.
        unsafe { asm!("msr fpcr, {}", in(reg) register, options(nostack, preserves_flags)) };
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod control {
    pub type Register = u32;
    pub const FLUSH_TO_ZERO: Register = 0;

    pub fn read() -> Register {
        0
    }

    pub fn write(_: Register) {}
}
