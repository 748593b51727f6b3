import type { Page } from '@sunkeel/contracts';

/** A REST client, as a user would write one. */
export class Api {
  constructor(
    readonly url: string,
    readonly token?: string,
  ) {}

  as(token?: string) {
    return new Api(this.url, token);
  }

  async send(method: string, path: string, body?: unknown) {
    const response = await fetch(`${this.url}/api/v1${path}`, {
      method,
      headers: {
        ...(this.token && { authorization: `Bearer ${this.token}` }),
        ...(body !== undefined && { 'content-type': 'application/json' }),
      },
      body: body === undefined || typeof body === 'string' ? body : JSON.stringify(body),
    });
    const text = await response.text();
    const json = response.headers.get('content-type')?.includes('json');
    return {
      status: response.status,
      headers: response.headers,
      body: json ? JSON.parse(text) : text,
    };
  }

  async ok<Body>(method: string, path: string, body?: unknown): Promise<Body> {
    const answer = await this.send(method, path, body);
    if (answer.status >= 300)
      throw new Error(`${method} ${path}: ${answer.status} ${JSON.stringify(answer.body)}`);
    return answer.body;
  }

  /** Every item of a list, page by page. */
  async all<Item>(path: string): Promise<Item[]> {
    const items: Item[] = [];
    for (let query = ''; ;) {
      const page = await this.ok<Page<Item>>('GET', path + query);
      items.push(...page.items);
      if (page.next === null) return items;
      query = `${path.includes('?') ? '&' : '?'}cursor=${page.next}`;
    }
  }
}
