apiVersion: 1
providers:
  - name: Pipeorgan
    type: file
    options: {path: /etc/grafana/dashboards}
