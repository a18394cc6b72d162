# For `promtool test rules`. Each case has a series that must fire, beside ones that must not.
rule_files: [../../prometheus/alerts.yml]
tests:
  - name: errors need both a count and a share, summed over control planes
    interval: 1m
    input_series:
      - {
          values: 0+3x10,
          series: 'selvedge_responses_total{instance="a", team="t", project="bad", environment="production", status="5xx"}',
        }
      - {
          values: 0+3x10,
          series: 'selvedge_responses_total{instance="b", team="t", project="bad", environment="production", status="5xx"}',
        }
      - {
          values: 0+1x10,
          series: 'selvedge_responses_total{team="t", project="quiet", environment="production", status="5xx"}',
        }
      - {
          values: 0+9x10,
          series: 'selvedge_responses_total{team="t", project="quiet", environment="preview", status="5xx"}',
        }
      - {
          values: 0+9x10,
          series: 'selvedge_responses_total{team="t", project="busy", environment="production", status="5xx"}',
        }
      - {
          values: 0+900x10,
          series: 'selvedge_responses_total{team="t", project="busy", environment="production", status="2xx"}',
        }
    promql_expr_test:
      - expr: ALERTS{alertname="SelvedgeErrorRate", alertstate="firing"}
        eval_time: 8m
        exp_samples:
          - {
              value: 1,
              labels: 'ALERTS{alertname="SelvedgeErrorRate", alertstate="firing", severity="critical", team="t", project="bad"}',
            }

  - name: the others fire when they last, and not for a moment or for one control plane's view
    interval: 1m
    input_series:
      - { values: 0x40, series: 'selvedge_origin_up{team="t", project="p", origin="down"}' }
      - {
          values: 1x33 0 1x5,
          series: 'selvedge_origin_up{team="t", project="p", origin="restarted"}',
        }
      - { values: 0x40, series: 'selvedge_edge_up{node="down", machine="m"}' }
      - { values: 0x40, series: 'selvedge_edge_up{instance="a", node="heard", machine="m"}' }
      - { values: 1x40, series: 'selvedge_edge_up{instance="b", node="heard", machine="m"}' }
      - { values: 1x40, series: 'selvedge_certificate_stuck{name="stuck.test"}' }
      - { values: 0x10 1x29, series: 'selvedge_certificate_stuck{name="retrying.test"}' }
      - { values: 9e8x40, series: 'selvedge_data_disk_free_bytes{machine="m", folder="/small"}' }
      - { values: 1e10x40, series: 'selvedge_data_disk_size_bytes{machine="m", folder="/small"}' }
      - { values: 9e10x40, series: 'selvedge_data_disk_free_bytes{machine="m", folder="/large"}' }
      - { values: 1e12x40, series: 'selvedge_data_disk_size_bytes{machine="m", folder="/large"}' }
      - { values: 0x30 7x9, series: selvedge_access_log_dropped_total }
    promql_expr_test:
      - expr: count by (alertname, origin, node, name, folder) (ALERTS{alertstate="firing"})
        eval_time: 35m
        exp_samples:
          - { value: 1, labels: '{alertname="SelvedgeOriginDown", origin="down"}' }
          - { value: 1, labels: '{alertname="SelvedgeEdgeDown", node="down"}' }
          - { value: 1, labels: '{alertname="SelvedgeCertificateWillNotRenew", name="stuck.test"}' }
          - { value: 1, labels: '{alertname="SelvedgeDiskFilling", folder="/small"}' }
          - { value: 1, labels: '{alertname="SelvedgeAccessLogDropping"}' }
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 70m
        exp_samples:
          - { value: 1, labels: '{alertname="SelvedgeControlPlaneDown"}' }
