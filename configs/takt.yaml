# Settings for `takt serve --config takt.yaml`; docs/settings.md lists them all.
# Flags and TAKT_ variables come first. Paths count from this file's folder.

solve_time: 5s
freeze: 15m
default_repair: 45m

# To let in other machines: listen beyond loopback, with TLS and users.
# http: 0.0.0.0:8080
# mqtt: 0.0.0.0:8883
# public_url: https://takt.example.com:8080
# tls_cert: server.pem
# tls_key: server.key
# A change of the users takes effect within seconds, with no restart.
# users:
#   - {name: ann, role: planner, password_hash: 'from takt password'}
#   - {name: wall, role: viewer, password_hash: 'from takt password'}
#   - {name: ulm, role: site, password_hash: 'from takt password', publish: [ia/acme/ulm/#]}
#   - {name: ulm-hall, role: operator, sites: [ulm], password_hash: 'from takt password'}
#   - {name: dairy, role: customer, password_hash: 'from takt password'}

mappings:
  - {preset: umh, min_stop: 2m}
  - {preset: thingsboard}
  - {preset: owntracks}
  - name: presses
    topic: plant/{site}/{id}/status
    source: "{site}"
    fields: {state: status.code, at: time}
    values: {oil_temperature: sensors.oil}
    states: {0-99: up, 100-199: ignore, "*": down}
    set: {repair: 30m}

sparkplug:
  devices:
    - {match: "acme/+/{id}", preset: packml, values: {"*": Process/*}}
