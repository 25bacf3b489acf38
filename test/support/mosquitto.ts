import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { type AddressInfo, connect, createServer } from 'node:net';
import { delimiter, join } from 'node:path';
import type { TestBroker } from './broker';
import { folderWith } from './input-files';
import { eventually } from './flow';

/** Debian keeps it outside a user's PATH. */
export const MOSQUITTO = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin']
  .map((folder) => join(folder, 'mosquitto'))
  .find(existsSync);

async function freePort(): Promise<number> {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

function isListening(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1', () => resolve(Boolean(socket.destroy())));
    socket.on('error', () => resolve(false));
  });
}

/** A Mosquitto of the test's own, on a free loopback port. */
export async function startMosquitto(): Promise<TestBroker> {
  if (!MOSQUITTO) throw new Error('Mosquitto is not installed: apt-get install mosquitto');
  const binary = MOSQUITTO;
  const port = await freePort();
  const folder = folderWith({ 'test.conf': `listener ${port} 127.0.0.1\nallow_anonymous true\n` });
  let stop = async () => {};
  async function start() {
    const child = spawn(binary, ['-c', join(folder, 'test.conf')], { stdio: 'ignore' });
    const exited = once(child, 'exit');
    const kill = () => child.kill('SIGKILL');
    process.once('exit', kill);
    stop = async () => {
      process.off('exit', kill);
      kill();
      await exited;
    };
    await eventually(() => isListening(port), 'Mosquitto to listen');
  }
  await start();
  return { url: `mqtt://127.0.0.1:${port}`, port, start, stop: () => stop() };
}
