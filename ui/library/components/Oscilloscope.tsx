import { useOscilloscopeFrame } from "../hooks";
import { Plot, type Tick, trace } from "./Plot";

/** So that a full-scale signal keeps clear of the edges. */
const HEADROOM = 1.1;
const TIME_STEPS_MS = [0.5, 1, 2, 5, 10, 20];
const MOST_COLUMNS = 12;

/** The output's waveform, triggered on a rising zero crossing. `range` is the amplitude of the top line. */
export function Oscilloscope({ range = 1 }: { range?: number }) {
  const frame = useOscilloscopeFrame();
  const edge = range * HEADROOM;
  const rows = [1, 0.5, 0, -0.5, -1].map((share) => ({
    at: 0.5 - share / HEADROOM / 2,
    label: String(Number((share * range).toPrecision(3))).replace("-", "−"),
    isMinor: Math.abs(share) === 0.5,
  }));
  const columns = frame ? timeTicks((1000 * (frame.points_l.length - 1)) / frame.sample_rate) : [];
  const placeholder = !frame ? "No audio" : frame.no_signal ? "Silence" : undefined;
  return (
    <Plot name="Oscilloscope" columns={columns} rows={rows} placeholder={placeholder}>
      {frame && (
        <>
          <path className="wc-trace-right" d={trace(frame.points_r, edge, -edge)} />
          <path className="wc-trace" d={trace(frame.points_l, edge, -edge)} />
        </>
      )}
    </Plot>
  );
}

function timeTicks(spanMs: number): Tick[] {
  const step = TIME_STEPS_MS.find((candidate) => spanMs / candidate <= MOST_COLUMNS);
  if (step === undefined) return [];
  return Array.from({ length: Math.floor((0.97 * spanMs) / step) + 1 }, (_, index) => ({
    at: (index * step) / spanMs,
    label: index === 0 ? "0" : `${index * step} ms`,
    isMinor: index % 2 === 1,
  }));
}
