import { useEffect, useState } from "react";

import type { Meters } from "../client/client";
import { useClient } from "../context";
import { clamp } from "../values";
import { AT_REST, CEILING_DB, FLOOR_DB, moveNeedle, type Needle } from "./ballistics";

const TICKS_DB = [-60, -48, -36, -24, -18, -12, -6, 0, 6];
/** Below this, the readout says minus infinity. */
const SILENCE_DB = -100;

/** Stereo meters of input and output in dBFS: RMS, peak, peak hold, and a clip light that stays on. */
export function LevelMeters() {
  return (
    <div className="wc-meters">
      <StereoMeter side="input" name="Input" label="In" />
      <div className="wc-meter-scale" aria-hidden>
        {TICKS_DB.map((db) => (
          <span key={db} style={{ left: percent(db) }} data-minor={db % 12 !== 0}>
            {formatDb(db, 0)}
          </span>
        ))}
      </div>
      <StereoMeter side="output" name="Output" label="Out" />
    </div>
  );
}

function StereoMeter({ side, name, label }: { side: keyof Meters; name: string; label: string }) {
  const { meters } = useClient();
  const [needles, setNeedles] = useState<[Needle, Needle] | null>(null);
  const [hasClipped, setHasClipped] = useState(false);

  useEffect(() => {
    return meters.subscribe(() => {
      const levels = meters.get()?.[side];
      const now = performance.now();
      setNeedles((old) => {
        if (!levels) return null;
        return [
          moveNeedle(old?.[0] ?? AT_REST, levels.left_peak, levels.left_rms, now),
          moveNeedle(old?.[1] ?? AT_REST, levels.right_peak, levels.right_rms, now),
        ];
      });
      if (levels && Math.max(levels.left_peak, levels.right_peak) > 1) setHasClipped(true);
    });
  }, [meters, side]);

  const [left, right] = needles ?? [AT_REST, AT_REST];
  const holdDb = Math.max(left.holdDb, right.holdDb);
  const readout = needles ? formatDb(holdDb, 1) : "–";
  return (
    <div className="wc-meter" data-side={side}>
      <span className="wc-meter-name" aria-hidden>
        {label}
      </span>
      <div
        className="wc-meter-bars"
        role="meter"
        aria-label={`${name} peak`}
        aria-valuemin={FLOOR_DB}
        aria-valuemax={CEILING_DB}
        aria-valuenow={Number(clamp(holdDb, FLOOR_DB, CEILING_DB).toFixed(1))}
        aria-valuetext={needles ? `${readout} dB` : "no audio"}
      >
        <Bar needle={left} />
        <Bar needle={right} />
      </div>
      <span className="wc-meter-readout" aria-hidden>
        {readout} <small>dB</small>
      </span>
      <button
        type="button"
        className="wc-clip"
        aria-label={hasClipped ? `${name} clipped: clear` : `${name} has not clipped`}
        aria-disabled={!hasClipped}
        title={hasClipped ? "Went above 0 dBFS. Click to clear." : "Lights above 0 dBFS"}
        onClick={() => setHasClipped(false)}
      >
        Clip
      </button>
    </div>
  );
}

function Bar({ needle: { rmsDb, peakDb, holdDb } }: { needle: Needle }) {
  const upTo = (db: number) => ({ clipPath: `inset(0 calc(100% - ${percent(db)}) 0 0)` });
  return (
    <div className="wc-meter-bar">
      <div className="wc-meter-peak" style={upTo(peakDb)} />
      <div className="wc-meter-rms" style={upTo(rmsDb)} />
      {holdDb > FLOOR_DB && <div className="wc-meter-hold" style={{ left: percent(holdDb) }} />}
    </div>
  );
}

function percent(db: number): string {
  return `${(100 * clamp((db - FLOOR_DB) / (CEILING_DB - FLOOR_DB), 0, 1)).toFixed(1)}%`;
}

function formatDb(db: number, decimals: number): string {
  if (db < SILENCE_DB) return "−∞";
  const digits = Math.abs(db).toFixed(decimals);
  return Number(digits) === 0 ? digits : (db < 0 ? "−" : "+") + digits;
}
