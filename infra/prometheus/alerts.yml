groups:
  - name: sunkeel
    rules:
      - alert: SunkeelApiDown
        expr: absent(sunkeel_stage_ok)
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: No api can be scraped, so the site's state is unknown.

      - alert: SunkeelServiceFailing
        expr: max by (stage) (sunkeel_stage_ok) == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: The {{ $labels.stage }} is missing or unhealthy.

      - alert: SunkeelCheckFailing
        expr: sunkeel_check_ok == 0
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: The {{ $labels.service }} fails its check "{{ $labels.check }}".

      - alert: SunkeelSamplesStale
        expr: min by (feeder) (sunkeel_sample_age_seconds) > 120
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: Feeder {{ $labels.feeder }} gets no samples.

      - alert: SunkeelControlBehind
        # The paper policy may decide only once an interval. Raise this for intervals over 300 s.
        expr: min by (feeder) (sunkeel_decision_age_seconds - sunkeel_sample_age_seconds) > 600
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: Control of feeder {{ $labels.feeder }} has fallen behind its samples.

      - alert: SunkeelDeviceAlarm
        expr: max by (kind) (sunkeel_alarms_active{kind!="ramp-limit"}) > 0
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: '{{ $value }} active of the kind {{ $labels.kind }}. The console names the devices.'

      - alert: SunkeelRampLimitBroken
        # On the alarm, since the counters also rise in shadow and while old samples are judged.
        expr: max(sunkeel_alarms_active{kind="ramp-limit"}) > 0
        labels: { severity: warning }
        annotations:
          summary: '{{ $value }} DERs or feeders broke a rule in the last five minutes. The console gives the rules and causes.'

      - alert: SunkeelSamplesMissing
        expr: >-
          sum(rate(sunkeel_samples_stored_total{quality="missing"}[10m]))
          / sum(rate(sunkeel_samples_stored_total[10m])) > 0.05
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Over 5 % of zone samples have no known power.

      - alert: SunkeelSamplesDropped
        expr: increase(sunkeel_samples_dropped_total[10m]) > 0
        labels: { severity: warning }
        annotations:
          summary: The pdc lost samples that it could not store.

      - alert: SunkeelJobsFailing
        expr: sum by (queue) (rate(sunkeel_jobs_failed_total[5m])) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Jobs of the {{ $labels.queue }} queue keep failing.

      - alert: SunkeelWebhookFailing
        expr: sum(increase(sunkeel_webhook_posts_total{outcome!="delivered"}[10m])) > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: Alarms do not reach the webhook.
