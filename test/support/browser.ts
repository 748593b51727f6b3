import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, type BrowserContextOptions, chromium } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';

function findChromium(): string {
  const found =
    process.env.CHROMIUM ??
    ['chromium', 'chromium-browser', 'google-chrome']
      .flatMap((name) => process.env.PATH!.split(delimiter).map((folder) => join(folder, name)))
      .find((path) => existsSync(path));
  if (!found) throw new Error('Put chromium on PATH, or its path in CHROMIUM.');
  return found;
}

/**
 * Call it outside any test. It gives a way to open a page in a fresh profile. A test fails if its
 * page throws, breaks the content security policy, or asks anything of another origin.
 */
export function useBrowser() {
  let browser: Browser;
  const faults: string[] = [];
  beforeAll(async () => void (browser = await chromium.launch({ executablePath: findChromium() })));
  afterAll(() => browser.close());
  afterEach(async () => {
    await Promise.all(browser.contexts().map((context) => context.close()));
    expect(faults.splice(0)).toEqual([]);
  });
  return async (address: string, options: BrowserContextOptions = {}) => {
    const context = await browser.newContext({
      viewport: { width: 1440, height: 900 },
      ...options,
    });
    const page = await context.newPage();
    page.setDefaultTimeout(60_000);
    page.on('pageerror', (error) => faults.push(String(error.stack)));
    page.on(
      'console',
      (line) => line.text().includes('Security Policy') && faults.push(line.text()),
    );
    page.on('request', (request) => {
      const { origin, search } = new URL(request.url());
      if (origin !== new URL(address).origin || search.includes('token'))
        faults.push(request.url());
    });
    await page.goto(address);
    return page;
  };
}
