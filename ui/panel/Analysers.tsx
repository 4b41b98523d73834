import { useState } from "react";

import { LevelMeters, Oscilloscope, Spectrum } from "#wavecraft";

const ZOOMS = [1, 4, 20];

/** The card of the meters. */
export function Levels() {
  return (
    <section className="wc-card levels" aria-label="Levels">
      <LevelMeters />
    </section>
  );
}

/** The cards of the spectrum and the scope. */
export function Analysers() {
  const [zoom, setZoom] = useState(1);
  return (
    <div className="analysers">
      <section className="wc-card">
        <header>
          <h2>Spectrum</h2>
          <span className="legend" data-trace="input">
            Input
          </span>
          <span className="legend">Output</span>
        </header>
        <Spectrum />
      </section>
      <section className="wc-card">
        <header>
          <h2>Scope</h2>
          <span className="legend">Left</span>
          <span className="legend" data-trace="right">
            Right
          </span>
          <div className="segments" role="group" aria-label="Vertical zoom">
            {ZOOMS.map((choice) => (
              <button
                key={choice}
                type="button"
                aria-pressed={choice === zoom}
                onClick={() => setZoom(choice)}
              >
                ×{choice}
              </button>
            ))}
          </div>
        </header>
        <Oscilloscope range={1 / zoom} />
      </section>
    </div>
  );
}
