import { type ReactNode, useRef } from 'react';
import type { LiveKind, Page } from '@sunkeel/contracts';
import { useResource } from '../server/queries.js';
import { updateAddress, type UrlParameters, useAddress } from '../state/address.js';
import { Empty, Loaded } from './basics.js';
import { formatNumber } from './format.js';

const PAGE_ROWS = 25;

export interface Column<Row> {
  title: string;
  cell(row: Row): ReactNode;
  /** `prose` wraps; the others keep to a line. */
  kind?: 'number' | 'prose' | 'actions';
}

interface TableProps<Row> {
  columns: Column<Row>[];
  rows: readonly Row[];
  keyOf(row: Row): string;
  empty: ReactNode;
}

export function Table<Row>({ columns, rows, keyOf, empty }: TableProps<Row>): ReactNode {
  if (rows.length === 0) return <Empty>{empty}</Empty>;
  return (
    <div className="scroller">
      <table className="list">
        <thead>
          <tr>
            {columns.map(({ title, kind }) => (
              <th key={title} scope="col" className={kind}>
                {title}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr key={keyOf(row)}>
              {columns.map(({ title, kind, cell }) => (
                <td key={title} className={kind} data-title={title}>
                  {cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

interface HistoryProps<Row> extends Pick<TableProps<Row>, 'columns' | 'empty'> {
  path: string;
  filter: UrlParameters;
  reloadOn: LiveKind;
}

/** A stored list, newest first and kept up to date. It pages by cursor, so it has no total. */
export function History<Row extends { id: string }>({
  path,
  filter,
  reloadOn,
  ...table
}: HistoryProps<Row>): ReactNode {
  const { cursor } = useAddress().query;
  const previousCursors = useRef(new Map<string, string | undefined>()).current;
  const query = useResource<Page<Row>>(
    path,
    { ...filter, cursor, limit: PAGE_ROWS },
    { reloadOn: [reloadOn] },
  );
  const next = query.data?.next;
  const older = (): void => {
    previousCursors.set(next!, cursor);
    updateAddress({ cursor: next });
  };
  return (
    <>
      <Loaded query={query}>
        {({ items }) => <Table {...table} rows={items} keyOf={({ id }) => id} />}
      </Loaded>
      {(cursor || next) && (
        <nav className="pager" aria-label="Pages">
          <button disabled={!cursor} onClick={() => updateAddress({ cursor: null })}>
            Newest
          </button>
          <button
            disabled={!cursor || !previousCursors.has(cursor)}
            onClick={() => updateAddress({ cursor: previousCursors.get(cursor!) })}
          >
            Newer
          </button>
          <button disabled={!next} onClick={older}>
            Older
          </button>
        </nav>
      )}
    </>
  );
}

interface PagedProps<Item> {
  all: readonly Item[];
  size?: number;
  /** The parameter of the address that holds the page's number. */
  name?: string;
  children: (shown: Item[]) => ReactNode;
}

/** Shows one page of a list that is in memory, so that a large site renders quickly. */
export function Paged<Item>({
  all,
  size = PAGE_ROWS,
  name = 'page',
  children,
}: PagedProps<Item>): ReactNode {
  const pages = Math.ceil(all.length / size);
  const page = Math.max(1, Math.min(pages, Math.floor(Number(useAddress().query[name])) || 1));
  const first = (page - 1) * size;
  const shown = all.slice(first, first + size);
  return (
    <>
      {children(shown)}
      {pages > 1 && (
        <nav className="pager" aria-label="Pages">
          <span className="muted">
            {first + 1}–{first + shown.length} of {formatNumber(all.length)}
          </span>
          <button disabled={page === 1} onClick={() => updateAddress({ [name]: page - 1 })}>
            Previous
          </button>
          <button disabled={page === pages} onClick={() => updateAddress({ [name]: page + 1 })}>
            Next
          </button>
        </nav>
      )}
    </>
  );
}
