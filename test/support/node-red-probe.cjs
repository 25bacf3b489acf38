// Loaded into the Node-RED that `node-red.ts` starts. It tells the test what every node receives, shows and fails with.
const net = require('node:net');

const LOOPBACK = /^(localhost|127\.0\.0\.1|::1)$/;

/** A flow under test that names an outside host fails at once, and the test is told. */
function keepToLoopback() {
  const { connect } = net.Socket.prototype;
  net.Socket.prototype.connect = function (...args) {
    const [target, name] = args.flat();
    const host = (typeof target === 'object' ? target.host : name) ?? 'localhost';
    if (typeof host !== 'string' || LOOPBACK.test(host)) return connect.apply(this, args);
    process.send({ outsideHost: host });
    process.nextTick(() => this.destroy(new Error(`${host} is not on loopback`)));
    return this;
  };
}

module.exports = (RED) => {
  keepToLoopback();
  RED.hooks.add('onReceive', ({ destination, msg }) => {
    const { id, type } = destination.node;
    // An HTTP request and its response do not survive being written as JSON.
    const message = { ...msg, req: undefined, res: undefined };
    process.send(type === 'catch' ? { caughtBy: id, error: msg.error.message } : { id, message });
  });
  RED.events.on('node-status', ({ id, status }) => status?.text && process.send({ id, status }));
  RED.events.on('flows:started', () => process.send({ started: true }));
  process.on('message', ({ id, message }) => RED.nodes.getNode(id).receive(message));
  process.on('disconnect', () => process.exit(1));
};
