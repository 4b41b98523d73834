//! The fingerprint of a parameter order.
//!
//! It is 64-bit FNV-1a over each id's UTF-8 bytes followed by a zero byte, in order. Lock files store it,
//! so the algorithm never changes.

const OFFSET_BASIS: u64 = 0xcbf2_9ce4_8422_2325;
const PRIME: u64 = 0x0000_0100_0000_01b3;

/// The checksum of `ids` in this order.
///
/// ```
/// use wavecraft_protocol::order_checksum;
/// assert_ne!(order_checksum(["a", "b"]), order_checksum(["b", "a"]));
/// ```
pub fn order_checksum(ids: impl IntoIterator<Item = impl AsRef<str>>) -> u64 {
    ids.into_iter().fold(OrderChecksum::new(), |sum, id| sum.write(id.as_ref().as_bytes()).end_id()).finish()
}

/// [`order_checksum`] piece by piece, for `const` code.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct OrderChecksum(u64);

impl OrderChecksum {
    /// The checksum of no ids.
    pub const fn new() -> Self {
        Self(OFFSET_BASIS)
    }

    /// Adds bytes to the current id.
    pub const fn write(mut self, mut bytes: &[u8]) -> Self {
        while let [byte, rest @ ..] = bytes {
            self.0 = (self.0 ^ *byte as u64).wrapping_mul(PRIME);
            bytes = rest;
        }
        self
    }

    /// Ends the current id.
    pub const fn end_id(self) -> Self {
        self.write(&[0])
    }

    /// The checksum so far.
    pub const fn finish(self) -> u64 {
        self.0
    }
}

impl Default for OrderChecksum {
    fn default() -> Self {
        Self::new()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_the_published_fnv_1a_vectors() {
        assert_eq!(OrderChecksum::new().finish(), 0xcbf29ce484222325);
        assert_eq!(OrderChecksum::new().write(b"foobar").finish(), 0x85944171f73967e8);
        assert_eq!(order_checksum(["foobar"]), 0x34531ca7168b8f38);
    }

    #[test]
    fn the_boundary_between_ids_counts() {
        assert_ne!(order_checksum(["ab", "c"]), order_checksum(["a", "bc"]));
    }
}
