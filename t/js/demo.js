// Starts the demo on free ports, for the tests that need a browser or a JavaScript client.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

export const root = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

async function tryPort(port) {
  const child = spawn(root('scripts/demo'), { env: { ...process.env, PORT: port }, stdio: ['ignore', 'pipe', 'pipe'] });
  const closed = once(child, 'close');
  let output = '';
  const started = new Promise((resolve) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (text) => (output += text).includes('Ctrl-C stops') && resolve(true));
    }
  });
  if (await Promise.race([started, closed.then(() => false)])) {
    const stop = () => child.kill() && closed;
    return { url: `http://127.0.0.1:${port}`, virtuoso: `http://127.0.0.1:${port + 3}/sparql`, output, stop };
  }
  if (!output.includes('is in use')) throw new Error(output);
  return null;
}

export async function startDemo() {
  for (let port = 10000 + (process.pid % 2000) * 10; ; port += 10) {
    const demo = await tryPort(port);
    if (demo) return demo;
  }
}
