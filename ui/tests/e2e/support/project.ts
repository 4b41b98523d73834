import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";

import { expect } from "@playwright/test";

export const CHECKOUT = resolve(import.meta.dirname, "../../../..");
const TOOL = resolve(process.env.WAVECRAFT_BIN ?? join(CHECKOUT, "target/debug/cargo-wavecraft"));
const ENVIRONMENT = {
  ...process.env,
  CARGO_TARGET_DIR: join(CHECKOUT, "target/tmp/plugins"),
  CARGO_PROFILE_DEV_DEBUG: "false",
  CARGO_TERM_COLOR: "never",
};
export const BUILD_TIMEOUT = { timeout: 300_000 };

export interface DevOptions {
  input?: string;
  port?: string;
  flags?: string[];
  env?: Record<string, string>;
}

/** A temporary folder outside the checkout, and the runs of `dev` in it. */
export class Project {
  readonly root = fs.mkdtempSync(join(tmpdir(), "wavecraft-e2e-"));
  readonly runs: Dev[] = [];

  /** Makes it a plugin on this checkout's SDK, with `items` after the chain. */
  writePlugin(chain: string, items = "") {
    if (!fs.existsSync(this.path("Cargo.toml"))) {
      this.write(
        "Cargo.toml",
        `[package]\nname = "browser-test"\nedition = "2024"\n[lib]\ncrate-type = ["cdylib"]\n[dependencies]\n` +
          `wavecraft = { package = "wavecraft-sdk", path = ${JSON.stringify(join(CHECKOUT, "sdk"))} }\n`,
      );
      // With our own versions, it resolves without the network.
      fs.copyFileSync(join(CHECKOUT, "Cargo.lock"), this.path("Cargo.lock"));
    }
    this.write(
      "src/lib.rs",
      `use wavecraft::prelude::*;\nwavecraft_plugin! { name: "Test", signal: SignalChain![${chain}] }\n${items}`,
    );
  }

  /** Runs `new` here. */
  scaffold(...flags: string[]) {
    const sdk = ["--sdk-path", CHECKOUT];
    this.wavecraft("new", ".", "--name", "browser-scaffold", "--vcs", "none", ...sdk, ...flags);
    fs.copyFileSync(join(CHECKOUT, "Cargo.lock"), this.path("Cargo.lock"));
  }

  wavecraft(...args: string[]) {
    execFileSync(TOOL, args, { cwd: this.root, env: ENVIRONMENT, stdio: "pipe" });
  }

  /** Starts `dev` and waits for its address, but not for its first build. */
  async dev({ input = "sine:1000", port = "0", flags = [], env }: DevOptions = {}): Promise<Dev> {
    const args = [
      "dev",
      "--no-open",
      "--fresh",
      "--output",
      "none",
      "--input",
      input,
      "--port",
      port,
      ...flags,
    ];
    const dev = new Dev(spawn(TOOL, args, { cwd: this.root, env: { ...ENVIRONMENT, ...env } }));
    this.runs.push(dev);
    dev.url = await dev.printed(/http:\/\/127\.0\.0\.1:\d+/);
    return dev;
  }

  path(relative: string) {
    return join(this.root, relative);
  }

  read(relative: string) {
    return fs.existsSync(this.path(relative)) ? fs.readFileSync(this.path(relative), "utf8") : "";
  }

  write(relative: string, contents: string) {
    fs.mkdirSync(dirname(this.path(relative)), { recursive: true });
    fs.writeFileSync(this.path(relative), contents);
  }

  replace(relative: string, from: string, to: string) {
    expect(this.read(relative)).toContain(from);
    this.write(relative, this.read(relative).replace(from, to));
  }

  async remove() {
    for (const dev of this.runs) await dev.stop();
    fs.rmSync(this.root, { recursive: true, maxRetries: 5 });
  }
}

/** One run of the real `cargo wavecraft dev`. */
export class Dev {
  url = "";
  output = "";
  private readonly child: ChildProcess;
  private readonly exited: Promise<unknown>;

  constructor(child: ChildProcess) {
    this.child = child;
    this.exited = once(child, "exit");
    for (const stream of [child.stdout, child.stderr]) {
      stream?.setEncoding("utf8").on("data", (text: string) => (this.output += text));
    }
  }

  /** Waits for `pattern` in the output, and gives the match. */
  async printed(pattern: RegExp): Promise<string> {
    const hasEnded = () => this.child.exitCode !== null || this.child.signalCode !== null;
    await expect.poll(() => pattern.test(this.output) || hasEnded(), BUILD_TIMEOUT).toBe(true);
    expect(this.output).toMatch(pattern);
    return pattern.exec(this.output)?.[0] ?? "";
  }

  async stop(signal: NodeJS.Signals = "SIGINT") {
    this.child.kill(signal);
    await this.exited;
  }
}
