import { type PointerEvent, useEffect, useState } from "react";

import { useClient } from "../context";
import type { SpectrumFrame } from "../protocol";
import { clamp } from "../values";
import { Plot, PLOT_SIZE, type Tick, trace } from "./Plot";

const TOP_DB = 6;
const BOTTOM_DB = -102;
/** The share of a fall that each frame shows; rises show at once. */
const RELEASE = 0.3;

const ROWS: Tick[] = [0, -12, -24, -36, -48, -60, -72, -84, -96].map((db) => ({
  at: (db - TOP_DB) / (BOTTOM_DB - TOP_DB),
  label: db === 0 ? "0 dB" : `−${-db}`,
  isMinor: db % 24 !== 0,
}));

/** The input's spectrum as an area, with the output's as a line over it. Point at it to read values. */
export function Spectrum() {
  const frame = useSmoothedSpectrum();
  const [pointerAt, setPointerAt] = useState<number>();

  function onPointerMove({ clientX, currentTarget }: PointerEvent) {
    const { left, width } = currentTarget.getBoundingClientRect();
    setPointerAt(clamp((clientX - left) / width, 0, 1));
  }

  const beyond = 2 * PLOT_SIZE;
  return (
    <Plot
      name="Spectrum"
      columns={frequencyTicks(frame?.min_hz ?? 20, frame?.max_hz ?? 20_000)}
      rows={ROWS}
      placeholder={frame ? undefined : "No audio"}
      readout={frame && pointerAt !== undefined && describeBand(frame, pointerAt)}
      onPointerMove={onPointerMove}
      onPointerLeave={() => setPointerAt(undefined)}
    >
      {frame && (
        <>
          <path className="wc-trace-input" d={`${trace(frame.input_db, TOP_DB, BOTTOM_DB)}V${beyond}H0Z`} />
          <path className="wc-trace" d={trace(frame.output_db, TOP_DB, BOTTOM_DB)} />
          {pointerAt !== undefined && (
            <path className="wc-cursor" d={`M${pointerAt * PLOT_SIZE} 0V${beyond}`} />
          )}
        </>
      )}
    </Plot>
  );
}

function useSmoothedSpectrum(): SpectrumFrame | null {
  const { spectrum } = useClient();
  const [smoothed, setSmoothed] = useState(spectrum.get);
  useEffect(() => {
    return spectrum.subscribe(() => {
      const frame = spectrum.get();
      setSmoothed((old) => {
        if (!frame || !old) return frame;
        const input_db = release(old.input_db, frame.input_db);
        return { ...frame, input_db, output_db: release(old.output_db, frame.output_db) };
      });
    });
  }, [spectrum]);
  return smoothed;
}

function release(shown: number[], measured: number[]): number[] {
  return measured.map((db, band) => Math.max(db, db + ((shown[band] ?? db) - db) * (1 - RELEASE)));
}

function frequencyTicks(minHz: number, maxHz: number): Tick[] {
  const ticks = [10, 100, 1000, 10_000].flatMap((decade) =>
    [1, 2, 3, 4, 5, 6, 7, 8, 9].map((digit) => {
      const hz = digit * decade;
      const label = hz < 1000 ? String(hz) : `${hz / 1000}k`;
      const at = Math.log(hz / minHz) / Math.log(maxHz / minHz);
      return { at, label: [1, 2, 5].includes(digit) ? label : undefined, isMinor: digit !== 1 };
    }),
  );
  return ticks.filter(({ at }) => at >= 0 && at <= 1);
}

function describeBand({ min_hz, max_hz, input_db, output_db }: SpectrumFrame, at: number): string {
  const last = output_db.length - 1;
  const band = Math.round(at * last);
  const hz = min_hz * (max_hz / min_hz) ** (band / last);
  const frequency = hz < 1000 ? `${hz.toFixed(0)} Hz` : `${(hz / 1000).toFixed(2)} kHz`;
  const level = (bands: number[]) => `${(bands[band] ?? NaN).toFixed(1).replace("-", "−")} dB`;
  return `${frequency} · in ${level(input_db)} · out ${level(output_db)}`;
}
