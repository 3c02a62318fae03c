// Child processes that end with the test, and waiting for conditions.

import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';

import { setTimeout as pause } from 'node:timers/promises';

/** Long enough for a loaded machine. Only a failing test waits it out. */
export const PATIENCE_MS = Number(process.env.PATIENCE_MS ?? 30000);

/** Repeats `check` until it stops throwing, and returns what it then returns. */
export async function eventually(check) {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    try {
      return await check();
    } catch (failure) {
      if (Date.now() > deadline) throw failure;
      await pause(40);
    }
  }
}

export const becomes = (read, expected) =>
  eventually(async () => assert.deepEqual(await read(), expected));

export const comesNear = (read, expected, tolerance) =>
  eventually(async () => {
    const value = await read();
    assert.ok(Math.abs(value - expected) <= tolerance, `${value} is not near ${expected}`);
  });

const children = new Set();
process.on('exit', () => children.forEach((child) => child.kill()));
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

export class Child {
  output = '';
  #process;

  constructor([program, ...args], environment = {}) {
    this.#process = spawn(program, args.map(String), { env: { ...process.env, ...environment } });
    children.add(this.#process);
    this.#process.on('error', (failure) => (this.output += failure.message));
    /** Resolves to its exit status. */
    this.ended = new Promise((resolve) => this.#process.on('close', resolve));
    this.#process.on('close', () => children.delete(this.#process));
    for (const stream of [this.#process.stdout, this.#process.stderr]) {
      stream.setEncoding('utf8').on('data', (text) => (this.output += text));
    }
  }

  get running() {
    return children.has(this.#process);
  }

  says(pattern) {
    return eventually(() => assert.match(this.output, pattern));
  }

  write(text) {
    this.#process.stdin.write(text);
  }

  signal(name) {
    this.#process.kill(name);
  }

  async stop(signal = 'SIGTERM') {
    if (!this.running) return;
    this.signal(signal);
    await this.ended;
  }
}
