// Loaded into the Node-RED of a soak. It puts Glucast's timers and both clocks under the test's control.
const { getHeapStatistics, setFlagsFromString } = require('node:v8');
const { runInNewContext } = require('node:vm');
const threads = require('node:worker_threads');

const real = { now: Date.now, steady: performance.now.bind(performance), setTimeout, setInterval, clearTimeout };
const timers = new Map();
let skippedMs = 0;
let wrongByMs = 0;
let workers = 0;

Date.now = () => real.now() + skippedMs + wrongByMs;
performance.now = () => real.steady() + skippedMs;

/** Those of libraries stay real, or every skip would look to them like a dead connection. */
const isOurs = () => /dist.(lib|nodes)/.test(new Error().stack.split('\n')[3]);

function arm(timer) {
  real.clearTimeout(timer.handle);
  timer.handle = real.setTimeout(
    () => {
      if (timer.everyMs === undefined) timers.delete(timer);
      else arm(Object.assign(timer, { dueAt: performance.now() + timer.everyMs }));
      timer.run();
    },
    Math.max(0, timer.dueAt - performance.now()),
  );
}

for (const name of ['setTimeout', 'setInterval']) {
  globalThis[name] = Object.assign(function (work, delayMs = 0, ...args) {
    if (!isOurs()) return real[name](work, delayMs, ...args);
    const everyMs = name === 'setInterval' ? delayMs : undefined;
    const timer = { run: () => work(...args), dueAt: performance.now() + delayMs, everyMs, unref: () => timer };
    timers.set(timer, timer);
    arm(timer);
    return timer;
  }, real[name]);
}
globalThis.clearTimeout = globalThis.clearInterval = (timer) =>
  real.clearTimeout(timers.delete(timer) ? timer.handle : timer);

threads.Worker = class extends threads.Worker {
  constructor(...args) {
    super(...args);
    workers++;
    this.once('exit', () => workers--);
  }
};

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');

function resources() {
  collectGarbage();
  const sockets = process.getActiveResourcesInfo().filter((kind) => kind === 'TCPSocketWrap').length;
  const { used_heap_size: heapBytes, external_memory: externalBytes } = getHeapStatistics();
  return { timers: timers.size, sockets, workers, megabytes: (heapBytes + externalBytes) / 1e6 };
}

module.exports = (RED) => {
  RED.hooks.add('onReceive', ({ destination: { id }, msg }) => {
    if (id !== 'out') return;
    const payload = { ...msg.payload, points: undefined, ifNobodyActs: undefined };
    process.send({ id, message: { ...payload, trueTime: Date.now() - wrongByMs } });
  });
  RED.events.on('flows:started', () => process.send({ started: true }));
  process.on('message', ({ id, message }) => {
    if (id !== 'clock') return process.send({ id, message: resources() });
    ({ skippedMs, wrongByMs } = message);
    for (const timer of timers.keys()) arm(timer);
    // The timers that fell due get their turns first.
    const answer = (turns) => (turns > 0 ? setImmediate(answer, turns - 1) : process.send({ id, message }));
    real.setTimeout(answer, 2, 30);
  });
  process.on('disconnect', () => process.exit(1));
};
