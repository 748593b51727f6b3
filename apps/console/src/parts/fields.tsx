import { useMutation } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { download } from '../server/client.js';
import { useFeeder, useSite } from '../server/site.js';
import { updateAddress, type UrlParameters, useAddress } from '../state/address.js';
import { iso, useCalendar } from '../time/time.js';
import { Failure } from './basics.js';

/** Changing a filter goes back to the list's first page. */
const FIRST_PAGE = { cursor: null, page: null };

interface SegmentsProps {
  label: string;
  options: Record<string, string>;
  value: string;
  onChange(value: string): void;
}

export function Segments({ label, options, value, onChange }: SegmentsProps): ReactNode {
  return (
    <div className="segments" role="group" aria-label={label}>
      {Object.entries(options).map(([option, text]) => (
        <button key={option} aria-pressed={option === value} onClick={() => onChange(option)}>
          {text}
        </button>
      ))}
    </div>
  );
}

interface FieldProps {
  label: string;
  /** The parameter of the address that holds the field's value. */
  name: string;
}

type ChoiceProps = FieldProps & {
  options: [value: string, text: string][];
  clears?: UrlParameters;
};

export function Choice({ label, name, options, clears }: ChoiceProps): ReactNode {
  const value = useAddress().query[name] ?? options[0][0];
  const listed = options.some(([option]) => option === value);
  return (
    <label className="field">
      <span>{label}</span>
      <select
        aria-label={label}
        value={value}
        onChange={({ target }) => updateAddress({ [name]: target.value, ...FIRST_PAGE, ...clears })}
      >
        {[...options, ...(listed ? [] : [[value, value]])].map(([option, text]) => (
          <option key={option} value={option}>
            {text}
          </option>
        ))}
      </select>
    </label>
  );
}

export function anyOr(values: string[]): [string, string][] {
  return [['', 'Any'], ...[...new Set(values)].map((value): [string, string] => [value, value])];
}

export function FeederChoice(): ReactNode {
  const { feeders } = useSite();
  const { id } = useFeeder();
  if (feeders.length === 1) return <span className="muted">Feeder {id}</span>;
  const options = feeders.map((each): [string, string] => [each.id, each.id]);
  return <Choice label="Feeder" name="feeder" options={options} clears={{ find: null }} />;
}

/** Two filters of a list. The zones on offer are those of the chosen feeder. */
export function FeederAndZoneFilters(): ReactNode {
  const { feeders } = useSite();
  const { feeder } = useAddress().query;
  const zones = feeders.filter(({ id }) => !feeder || id === feeder).flatMap((each) => each.zones);
  return (
    <>
      <Choice
        label="Feeder"
        name="feeder"
        options={anyOr(feeders.map(({ id }) => id))}
        clears={{ zone: null }}
      />
      <Choice label="Zone" name="zone" options={anyOr(zones.map(({ id }) => id))} />
    </>
  );
}

export function TimeField({ label, name }: FieldProps): ReactNode {
  const calendar = useCalendar();
  const timeMs = Date.parse(useAddress().query[name] ?? '');
  const shown = Number.isNaN(timeMs) ? '' : calendar.wallTime(timeMs);
  // A time that is half typed must not reach the address.
  const take = ({ value, validity }: HTMLInputElement): void => {
    if (!validity.valid || value === shown) return;
    updateAddress({ [name]: value && iso(calendar.instantOf(value)), ...FIRST_PAGE });
  };
  return (
    <label className="field">
      <span>
        {label} ({calendar.zone})
      </span>
      <input
        key={shown}
        type="datetime-local"
        step={1}
        min="1970-01-01T00:00"
        max="2999-12-31T00:00"
        defaultValue={shown}
        onBlur={({ target }) => take(target)}
        onKeyDown={({ key, currentTarget }) => key === 'Enter' && take(currentTarget)}
      />
    </label>
  );
}

export function Search({ label }: { label: string }): ReactNode {
  const { query } = useAddress();
  return (
    <input
      type="search"
      aria-label={label}
      placeholder={label}
      value={query.find ?? ''}
      onChange={({ target }) => updateAddress({ find: target.value, ...FIRST_PAGE }, true)}
    />
  );
}

/** Whether names hold any of the comma-separated terms in the search field. */
export function useSearch(): (...names: string[]) => boolean {
  const terms = (useAddress().query.find ?? '').toLowerCase().match(/[^\s,]+/g) ?? [''];
  return (...names) =>
    names.some((name) => terms.some((term) => name.toLowerCase().includes(term)));
}

interface ExportProps {
  /** Its path in the api. */
  file: string;
  filter: UrlParameters;
  label?: string;
}

export function Export({ file, filter, label = 'Export CSV' }: ExportProps): ReactNode {
  const { mutate, isPending, error } = useMutation({ mutationFn: () => download(file, filter) });
  return (
    <>
      {error && <Failure>The export failed. {error.message}</Failure>}
      <button disabled={isPending} onClick={() => mutate()}>
        {isPending ? 'Exporting…' : label}
      </button>
    </>
  );
}
