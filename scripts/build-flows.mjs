// Writes the two dashboards in flows/ from the one page in flows/page/. With --check, says whether they are up to date.
import { readFileSync, writeFileSync } from 'node:fs';

/** The same number is in flows/page/virtual-person.vue. */
const DEMO_SPEED = 60;

const pageFile = (name) => readFileSync(new URL(`../flows/page/${name}`, import.meta.url), 'utf8');

/** A node on the tab, at a column and a row. Each list in `wires` is one output's. */
function placed(id, type, [column, row], settings, ...wires) {
  const glucast = type.startsWith('glucast-') ? { version: 1, person: 'person' } : {};
  return { id, type, z: 'tab', name: '', ...glucast, ...settings, x: 150 + column * 220, y: 60 + row * 60, wires };
}

const comment = (place, name, info) => placed(`comment-${place.join('-')}`, 'comment', place, { name, info });

/** Link nodes, in place of wires that would run backwards. */
const linkIn = (id, place, to) => placed(id, 'link in', place, { name: id.replaceAll('-', ' '), links: [] }, [to]);
const linkOut = (id, place, to) => placed(id, 'link out', place, { mode: 'link', links: [to] });

/** One card of the page: a Dashboard group, and the template that fills it. */
function card(name, order, place, outputs = [], settings = {}) {
  const group = `${name}-group`;
  const template = { group, name: `${name} card`, order: 1, width: 0, height: 0, format: pageFile(`${name}.vue`) };
  const behaviour = { templateScope: 'local', passthru: false, storeOutMessages: true, resendOnRefresh: true };
  return [
    {
      id: group,
      type: 'ui-group',
      name,
      page: 'page',
      order,
      width: 12,
      height: 1,
      showTitle: false,
      className: `gc-card-${name}`,
      visible: true,
      disabled: false,
      groupType: 'default',
    },
    placed(`${name}-card`, 'ui-template', place, { ...template, ...behaviour, ...settings }, outputs),
  ];
}

const DASHBOARD = [
  {
    id: 'dashboard',
    type: 'ui-base',
    name: 'Dashboard',
    path: '/dashboard',
    includeClientData: false,
    acceptsClientConfig: [],
    navigationStyle: 'none',
    titleBarStyle: 'hidden',
    showPathInSidebar: false,
    headerContent: 'page',
    showReconnectNotification: true,
    notificationDisplayTime: 1,
    showDisconnectNotification: true,
    allowInstall: false,
  },
  {
    id: 'theme',
    type: 'ui-theme',
    name: 'Glucast',
    colors: { surface: '#ffffff', primary: '#5a54d8', bgPage: '#eef1f5', groupBg: '#ffffff', groupOutline: '#e3e8ee' },
    sizes: { density: 'default', pagePadding: '12px', groupGap: '12px', groupBorderRadius: '18px', widgetGap: '12px' },
  },
  {
    id: 'page',
    type: 'ui-page',
    name: 'Glucast',
    ui: 'dashboard',
    theme: 'theme',
    path: '/glucast',
    icon: 'water',
    layout: 'grid',
    breakpoints: [{ name: 'Default', px: 0, cols: 12 }],
    order: 1,
    className: 'glucast-page',
    visible: true,
    disabled: false,
  },
  placed(
    'style',
    'ui-template',
    [5, 1],
    { name: 'page style', page: 'page', templateScope: 'page:style', format: pageFile('style.css') },
    [],
  ),
];

/** All that follows the source, which sends to `forecast`. `published`, `obeying` and `asked` name further receivers. */
function page({ clockSpeed, armed, published = [], obeying = [], asked = 'bolus' }) {
  const set = (p, to, tot) => ({ t: 'set', p, pt: 'msg', to, tot });
  const types = ['forecast', 'alert-summary', 'suspend'];
  return [
    placed('forecast', 'glucast-forecast', [1, 3], { model: '' }, ['chart', 'alert', 'suspend', 'stamp', ...published]),
    placed('chart', 'glucast-chart', [2, 2], { theme: 'auto', heightPixels: 400 }, [], ['chart-card']),
    placed('alert', 'glucast-alert', [2, 4], {}, published, [], ['stamp', ...published]),
    placed('suspend', 'glucast-suspend', [2, 5.3], { armed }, ['stamp', ...published, ...obeying], ['stamp']),
    placed(
      'stamp',
      'change',
      [3.2, 3],
      { name: 'stamp the time', rules: [set('sentAt', '', 'date'), set('clockSpeed', String(clockSpeed), 'num')] },
      ['by-type'],
    ),
    placed(
      'by-type',
      'switch',
      [4, 4],
      {
        name: 'by type',
        property: 'payload.type',
        propertyType: 'msg',
        rules: types.map((v) => ({ t: 'eq', v, vt: 'str' })),
        checkall: 'false',
        outputs: 3,
      },
      ['now-card'],
      ['alerts-card'],
      ['suspend-card'],
    ),
    placed('bolus', 'glucast-bolus', [3, 9], {}, ['bolus-chart']),
    placed(
      'bolus-chart',
      'glucast-chart',
      [4, 9],
      { theme: 'auto', historyHours: 1, heightPixels: 290 },
      [],
      ['bolus-card'],
    ),
    linkIn('to-bolus', [1.5, 9], asked),
    linkOut('request', [5.55, 9], 'to-bolus'),
    linkIn('to-alert', [1.45, 4], 'alert'),
    linkOut('snooze', [5.55, 4], 'to-alert'),
    ...card('now', 1, [5, 3]),
    ...card('alerts', 2, [5, 4], ['snooze']),
    ...card('chart', 3, [5, 2]),
    ...card('suspend', 4, [5, 5]),
    ...card('bolus', 6, [5, 9], ['request']),
    ...DASHBOARD,
  ];
}

const demo = [
  { id: 'tab', type: 'tab', label: 'Glucast demo' },
  {
    id: 'person',
    type: 'glucast-person',
    version: 1,
    name: 'Robin',
    simulated: true,
    maximumBolusUnits: 12,
    maximumInsulinOnBoardUnits: 20,
    bolusStepUnits: 0.1,
  },
  { id: 'broker', type: 'glucast-broker', version: 1, name: 'Demo broker', url: '${GLUCAST_DEMO_BROKER}' },
  comment(
    [0, 0],
    'Start with npm start',
    'A virtual person sends readings through an MQTT broker to the forecaster, and obeys the suspend node.\n\n`npm start` runs the broker, and puts its address in `GLUCAST_DEMO_BROKER`. The page is at `/dashboard`.',
  ),
  placed(
    'simulator',
    'glucast-simulator',
    [1, 7],
    { ageGroup: 'adult', seed: 1, speed: DEMO_SPEED, ignoresLows: false },
    ['to-broker'],
  ),
  placed('to-broker', 'glucast-mqtt-out', [3.3, 7], { broker: 'broker' }, ['command']),
  linkOut('command', [3.85, 7], 'to-alert'),
  linkIn('to-simulator', [0.35, 8], 'simulator'),
  linkOut('obey', [2.65, 6], 'to-simulator'),
  linkOut('take', [2.65, 9.8], 'to-simulator'),
  placed(
    'asked-or-taken',
    'switch',
    [2, 9],
    {
      name: 'asked or taken',
      property: 'taken',
      propertyType: 'msg',
      rules: [{ t: 'null' }, { t: 'true' }],
      checkall: 'false',
      outputs: 2,
    },
    ['bolus'],
    ['take'],
  ),
  placed('from-broker', 'glucast-mqtt-in', [0, 3], { broker: 'broker', suppliesDoses: true }, ['forecast']),
  // The card hears its own messages, so that every open page knows when the data is stopped.
  ...card('virtual-person', 5, [0, 7], ['simulator', 'virtual-person-card']),
  ...page({
    clockSpeed: DEMO_SPEED,
    armed: true,
    published: ['to-broker'],
    obeying: ['obey'],
    asked: 'asked-or-taken',
  }),
];

const nightscout = [
  { id: 'tab', type: 'tab', label: 'Glucast dashboard' },
  { id: 'person', type: 'glucast-person', version: 1, name: 'Robin' },
  { id: 'site', type: 'glucast-site', version: 1, name: '', url: '' },
  comment(
    [0, 0],
    'Read me first',
    'Needs `@flowfuse/node-red-dashboard`.\n\n1. Open **nightscout in**. Give the person their name, and the site its URL and token.\n2. For bolus advice, set the two limits of the person.\n3. Deploy, and open `/dashboard`.\n\nThe suspend node is not armed: the page only shows what it would advise. Whoever can open the page can snooze alerts, so keep it off the internet.',
  ),
  placed('nightscout-in', 'glucast-nightscout-in', [0, 3], { site: 'site' }, ['forecast']),
  ...page({ clockSpeed: 1, armed: false }),
];

/** Gives each flow's nodes ids of their own, so that both can be imported beside anything else. */
function withOwnIds(nodes, prefix) {
  const own = (id) => `${prefix}-${id}`;
  return nodes.map((node) => {
    const references = ['id', 'z', 'person', 'site', 'broker', 'group', 'page', 'ui'].filter((key) => key in node);
    if (node.type === 'ui-page') references.push('theme');
    // A link is saved at both of its ends.
    const senders = nodes.filter((other) => other.links?.includes(node.id)).map((other) => other.id);
    const links = node.links?.concat(senders).map(own);
    const wires = node.wires?.map((output) => output.map(own));
    return {
      ...node,
      ...Object.fromEntries(references.map((key) => [key, own(node[key])])),
      wires,
      links,
    };
  });
}

for (const [name, nodes] of Object.entries({ demo, nightscout })) {
  const file = new URL(`../flows/${name}.json`, import.meta.url);
  const text = `[\n${withOwnIds(nodes, `glucast-${name}`)
    .map((node) => `  ${JSON.stringify(node)}`)
    .join(',\n')}\n]\n`;
  if (!process.argv.includes('--check')) writeFileSync(file, text);
  else if (readFileSync(file, 'utf8') !== text) {
    console.error(`flows/${name}.json is out of date: run node scripts/build-flows.mjs`);
    process.exitCode = 1;
  }
}
