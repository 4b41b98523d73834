//! Uses AVX2 where the processor has it, which a library built for any x86-64 may not assume.

/// Runs `work`, which must be inlined whole to gain anything.
///
/// Rust neither fuses nor reorders arithmetic on floats, so the result has the same bits either way.
#[inline(always)]
pub(crate) fn with_wide_vectors(work: impl FnOnce()) {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2(work: impl FnOnce()) {
            work();
        }
        // SAFETY: the processor has AVX2.
        return unsafe { with_avx2(work) };
    }
    work();
}
