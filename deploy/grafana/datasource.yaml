apiVersion: 1
datasources:
  - name: Stations
    uid: stations
    type: influxdb
    access: proxy
    url: http://influxdb:8086
    isDefault: true
    jsonData: {dbName: stations, httpHeaderName1: Authorization}
    secureJsonData: {httpHeaderValue1: "Token $INFLUX_TOKEN"}
