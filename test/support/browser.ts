import { existsSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { type Browser, type BrowserContextOptions, chromium, type Page } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];

/** Starts the Chromium that `CHROMIUM` names, or else the one on PATH. */
export function startBrowser(): Promise<Browser> {
  const onPath = (process.env.PATH ?? '').split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
  const executablePath = process.env.CHROMIUM ?? onPath.find((path) => existsSync(path));
  if (!executablePath) throw new Error('No Chromium is on PATH: install it, or set CHROMIUM to its full path.');
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
}

/** Opens a page that can reach loopback only. `problems` gathers console errors and requests for anything else. */
export async function openPage(browser: Browser, url: string, options: BrowserContextOptions = {}) {
  const page = await browser.newPage({ serviceWorkers: 'block', ...options });
  const problems: string[] = [];
  page.setDefaultTimeout(60_000);
  page.setDefaultNavigationTimeout(180_000);
  page.on('pageerror', (error) => problems.push(String(error.stack)));
  page.on('console', (line) => line.type() === 'error' && problems.push(`${line.text()} ${line.location().url}`));
  await page.route(
    ({ hostname }) => hostname !== '127.0.0.1',
    (route) => {
      problems.push(`Asked for ${route.request().url()}`);
      return route.abort();
    },
  );
  // tsx wraps named functions in a call to this, in those that are sent to the page too.
  await page.addInitScript('window.__name = (value) => value');
  await page.goto(url);
  return { page, problems };
}

/** Saves a picture for people to look at; no test compares it. */
export async function screenshot(page: Page, name: string, options: Parameters<Page['screenshot']>[0] = {}) {
  await page.screenshot({ path: resolve(__dirname, '../../screenshots', `${name}.png`), ...options });
}
