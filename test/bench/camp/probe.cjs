// Loaded into the camp's Node-RED. It only counts, since reporting every message would itself be the load.
const { monitorEventLoopDelay } = require('node:perf_hooks');

module.exports = (RED) => {
  const delay = monitorEventLoopDelay({ resolution: 2 });
  let counts = {};
  let lastTimes = {};
  let peakBytes = 0;
  const count = (what) => {
    counts[what] = (counts[what] ?? 0) + 1;
    lastTimes[what] = Date.now();
  };

  RED.hooks.add('onReceive', ({ destination, msg }) => {
    if (destination.node.type === 'catch') process.send({ caughtBy: destination.id, error: msg.error.message });
    else if (destination.id === 'out')
      count(msg.payload.kind ? `${msg.payload.kind} ${msg.payload.event}` : msg.payload.type);
  });
  const statuses = new Map();
  RED.events.on('node-status', ({ id, status }) => statuses.set(id, status));
  // Node-RED builds a flow in one piece, so that is timed apart from what the nodes do from then on.
  let [startingMs, buildMs] = [0, 0];
  RED.events.on('flows:starting', () => {
    startingMs = performance.now();
    delay.disable();
  });
  RED.events.on('flows:started', () => {
    buildMs = performance.now() - startingMs;
    delay.reset();
    delay.enable();
    process.send({ started: true });
  });
  setInterval(() => (peakBytes = Math.max(peakBytes, process.memoryUsage.rss())), 100);

  process.on('message', ({ id, message }) => {
    if (id === 'reset') {
      [counts, lastTimes, peakBytes] = [{}, {}, 0];
      delay.reset();
    } else if (id === 'report') {
      const working = [...statuses].filter(([node, { fill }]) => node.startsWith('source') && fill !== 'green').length;
      const report = {
        counts,
        lastTimes,
        working,
        buildMs,
        stallMs: delay.max / 1e6,
        peakBytes,
        bytes: process.memoryUsage.rss(),
      };
      process.send({ id, message: report });
    } else RED.nodes.getNode(id).receive(message);
  });
  process.on('disconnect', () => process.exit(1));
};
