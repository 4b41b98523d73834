import react from "@vitejs/plugin-react";
import { defineConfig } from "vitest/config";

// No hashes in names: the build is committed, and the host serves it uncached.
const names = { entryFileNames: "assets/[name].js", assetFileNames: "assets/panel[extname]" };

export default defineConfig({
  root: "panel",
  base: "./",
  plugins: [react()],
  build: {
    outDir: "../dist",
    emptyOutDir: true,
    modulePreload: false,
    license: { fileName: "licenses.txt" },
    rolldownOptions: { output: { ...names, entryFileNames: "assets/panel.js" } },
  },
  worker: { format: "es", rolldownOptions: { output: names } },
  test: { root: import.meta.dirname, include: ["tests/unit/**/*.test.ts"], testTimeout: 120_000 },
});
