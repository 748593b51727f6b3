import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT, scratchFolder } from '../support/cli.js';

const folder = scratchFolder();
const RULES = join(ROOT, 'infra/prometheus/alerts.yml');

function expectAccepted(command: string[], content?: object) {
  const file = join(folder, 'input.yml');
  if (content) writeFileSync(file, JSON.stringify(content));
  const run = spawnSync('promtool', content ? [...command, file] : command, { encoding: 'utf8' });
  expect(run.status, `${run.error ?? ''}${run.stdout}${run.stderr}`).toBe(0);
}

it('is a configuration that Prometheus accepts', () => {
  expectAccepted(['check', 'config', join(ROOT, 'infra/prometheus/prometheus.yml')]);
});

it('has a dashboard whose queries Prometheus can parse', () => {
  const { panels } = JSON.parse(readFileSync(join(ROOT, 'infra/grafana/sunkeel.json'), 'utf8'));
  const rules = (panels as { targets: { expr: string }[] }[])
    .flatMap(({ targets }) => targets)
    .map(({ expr }, n) => ({ record: `q${n}`, expr: expr.replaceAll('$__rate_interval', '1m') }));
  expectAccepted(['check', 'rules'], { groups: [{ name: 'dashboard', rules }] });
});

it('raises each alert for its own trouble, and none for a healthy site', () => {
  const healthy = {
    'sunkeel_stage_ok{stage="pdc"}': '1+0x30',
    'sunkeel_check_ok{check="broker"}': '1+0x30',
    'sunkeel_sample_age_seconds{feeder="f"}': '2+0x30',
    'sunkeel_decision_age_seconds{feeder="f"}': '300+0x30',
    'sunkeel_alarms_active{kind="pmu-offline"}': '0+0x30',
    'sunkeel_alarms_active{kind="ramp-limit"}': '0+0x30',
    'sunkeel_samples_stored_total{quality="good"}': '0+180x30',
    'sunkeel_samples_stored_total{quality="missing"}': '0+1x30',
    sunkeel_samples_dropped_total: '0+0x30',
    'sunkeel_jobs_failed_total{queue="estimate"}': '3+0x30',
    'sunkeel_webhook_posts_total{outcome="failed"}': '3+0x30',
  };
  const troubles: [alert: string | null, series: string, values: string][] = [
    [null, 'none', ''],
    ['ApiDown', 'stage_ok', '1 1 stale'],
    ['ServiceFailing', 'stage_ok', '0+0x30'],
    ['CheckFailing', 'check_ok', '0+0x30'],
    ['SamplesStale', 'sample_age', '0+60x30'],
    ['ControlBehind', 'decision_age', '0+60x30'],
    ['DeviceAlarm', 'pmu-offline', '2+0x30'],
    ['RampLimitBroken', 'ramp-limit', '1+0x30'],
    ['SamplesMissing', 'missing', '0+60x30'],
    ['SamplesDropped', 'dropped', '0+1x30'],
    ['JobsFailing', 'jobs_failed', '0+1x30'],
    ['WebhookFailing', 'webhook', '0+1x30'],
  ];
  const tests = troubles.map(([alert, changed, values]) => ({
    interval: '1m',
    input_series: Object.entries(healthy).map(([series, usual]) => ({
      series,
      values: series.includes(changed) ? values : usual,
    })),
    promql_expr_test: [
      {
        expr: 'count by (alertname) (ALERTS{alertstate="firing"})',
        eval_time: '29m',
        exp_samples: alert ? [{ labels: `{alertname="Sunkeel${alert}"}`, value: 1 }] : [],
      },
    ],
  }));
  expectAccepted(['test', 'rules'], { rule_files: [RULES], tests });
});
