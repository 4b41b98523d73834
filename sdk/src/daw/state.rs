//! What a DAW saves with a project: plain values, by string id.
//!
//! Numbers are little-endian. Users' projects hold this, so every later SDK must read version 1.
//!
//! | Bytes | Content |
//! |---|---|
//! | 4 | `WVCS` |
//! | 4 | The version, 1 |
//! | 4 | The length of the entries |
//! | that many | For each parameter: its id's length (4), its id in UTF-8, its value (`f32`) |
//! | 8 | 64-bit FNV-1a of all the bytes before |

use std::io::Read;

use wavecraft_protocol::OrderChecksum;

use super::controls::Controls;

const MAGIC: [u8; 4] = *b"WVCS";
const VERSION: u32 = 1;
const HEADER_LENGTH: usize = 12;
const MAX_ENTRIES_LENGTH: u32 = 1 << 24;

const DAMAGED: &str = "the saved state is damaged, so the plugin keeps its current values";
const NEWER: &str = "the state was saved in a newer format; update the plugin";

pub(super) fn write(controls: &Controls, values: impl Iterator<Item = f32>) -> Vec<u8> {
    let mut entries = Vec::new();
    for (control, value) in controls.list.iter().zip(values) {
        entries.extend((control.info.id.len() as u32).to_le_bytes());
        entries.extend(control.info.id.as_bytes());
        entries.extend(value.to_le_bytes());
    }
    let mut state = [MAGIC, VERSION.to_le_bytes(), (entries.len() as u32).to_le_bytes()].concat();
    state.extend(entries);
    state.extend(OrderChecksum::new().write(&state).finish().to_le_bytes());
    state
}

/// A value for every control: the saved one, moved into today's range, or else the default.
///
/// It reads no further than the state's end, since some hosts put their own data after it.
pub(super) fn read(controls: &Controls, mut input: impl Read) -> Result<Vec<f32>, &'static str> {
    let mut header = [[0; 4]; HEADER_LENGTH / 4];
    input.read_exact(header.as_flattened_mut()).map_err(|_| DAMAGED)?;
    let length = match (header[0], u32::from_le_bytes(header[1]), u32::from_le_bytes(header[2])) {
        (MAGIC, VERSION, length @ ..=MAX_ENTRIES_LENGTH) => length,
        (MAGIC, version, _) if version > VERSION => return Err(NEWER),
        _ => return Err(DAMAGED),
    };
    let (mut entries, mut checksum) = (Vec::new(), [0; 8]);
    input.by_ref().take(length.into()).read_to_end(&mut entries).map_err(|_| DAMAGED)?;
    input.read_exact(&mut checksum).map_err(|_| DAMAGED)?;
    if OrderChecksum::new().write(header.as_flattened()).write(&entries).finish().to_le_bytes() != checksum {
        return Err(DAMAGED);
    }
    values_of(controls, &entries).ok_or(DAMAGED)
}

fn values_of(controls: &Controls, mut entries: &[u8]) -> Option<Vec<f32>> {
    let mut values = controls.defaults();
    while !entries.is_empty() {
        let (length, rest) = entries.split_first_chunk()?;
        let (id, rest) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
        let (value, rest) = rest.split_first_chunk()?;
        let value = Some(f32::from_le_bytes(*value)).filter(|value| value.is_finite())?;
        if let Some(index) = controls.list.iter().position(|control| control.info.id.as_bytes() == id) {
            values[index] = controls.list[index].info.nearest(value);
        }
        entries = rest;
    }
    Some(values)
}
