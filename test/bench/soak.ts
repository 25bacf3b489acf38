// 90 days of faults in a real Node-RED. It fails at the first broken promise. Usage: npx tsx test/bench/soak.ts [DAYS] [SEED]
import { soak } from '../support/soak/soak';
import { printTable } from './markdown';

const [days = 90, seed = 2] = process.argv.slice(2).map(Number);

void soak({ days, redeploys: Math.round((200 * days) / 90), seed }).then(({ resources, ...counts }) => {
  printTable(['Days', ...Object.keys(counts)], [[days, ...Object.values(counts)]]);
  const rows = ['First', 'Second', 'Last'].map((label, third) => {
    const part = resources.slice((third * resources.length) / 3, ((third + 1) * resources.length) / 3);
    const most = (['megabytes', 'timers', 'sockets', 'workers'] as const).map((key) =>
      Math.round(Math.max(...part.map((sample) => sample[key]))),
    );
    return [label, ...most];
  });
  printTable(['Most, in each third of the run', 'Live memory, MB', 'Timers', 'Sockets', 'Workers'], rows);
});
