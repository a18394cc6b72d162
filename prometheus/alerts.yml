# Alerting rules for Selvedge's metrics. Name this file under `rule_files` in prometheus.yml.
# They hold with any number of control planes: counters are summed, and gauges are merged.
groups:
  - name: selvedge
    rules:
      - alert: SelvedgeErrorRate
        expr: |
          sum by (team, project) (increase(selvedge_responses_total{environment="production", status="5xx"}[5m]))
            / sum by (team, project) (increase(selvedge_responses_total{environment="production"}[5m])) >= 0.05
          and sum by (team, project) (increase(selvedge_responses_total{environment="production", status="5xx"}[5m])) >= 20
        keep_firing_for: 2m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.team }}/{{ $labels.project }} is answering with errors"
          description: See which requests fail on its Requests page. If a deployment began it, roll back.

      - alert: SelvedgeOriginDown
        expr: max by (team, project, origin) (selvedge_origin_up) < 1
        for: 1m
        keep_firing_for: 2m
        labels: { severity: critical }
        annotations:
          summary: "The origin {{ $labels.origin }} of {{ $labels.team }}/{{ $labels.project }} is down"
          description: Check that it is running, and that the edges can reach it.

      - alert: SelvedgeEdgeDown
        expr: max by (node, machine) (selvedge_edge_up) == 0
        for: 1m
        keep_firing_for: 2m
        labels: { severity: critical }
        annotations:
          summary: "The edge on {{ $labels.machine }} is down"
          description: Read its log, and start it again. If every edge is down, check Redis.

      - alert: SelvedgeCertificateWillNotRenew
        expr: max by (name) (selvedge_certificate_stuck) == 1
        for: 30m
        keep_firing_for: 2m
        labels: { severity: warning }
        annotations:
          summary: "The certificate for {{ $labels.name }} will not renew"
          description: The Certificates page says why.

      - alert: SelvedgeDiskFilling
        expr: |
          min by (machine, folder) (selvedge_data_disk_free_bytes / selvedge_data_disk_size_bytes) < 0.1
          and min by (machine, folder) (selvedge_data_disk_free_bytes) < 20 * 2 ^ 30
        for: 1m
        keep_firing_for: 10m
        labels: { severity: warning }
        annotations:
          summary: "The disk that holds {{ $labels.folder }} on {{ $labels.machine }} is filling"
          description: Free some space, such as old files in backups/, or lower --disk-cache-size.

      - alert: SelvedgeAccessLogDropping
        expr: sum(increase(selvedge_access_log_dropped_total[10m])) > 0
        labels: { severity: warning }
        annotations:
          summary: The access log is missing lines
          description: Its disk is full or slow, or whatever reads its pipe is not keeping up.

      # The one alert that Selvedge cannot send by itself.
      - alert: SelvedgeControlPlaneDown
        expr: absent(selvedge_access_log_dropped_total)
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: No control plane of Selvedge can be scraped
          description: Check that it is running, and that Prometheus sends SELVEDGE_METRICS_TOKEN.
