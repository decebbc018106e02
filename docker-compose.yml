# takt with Mosquitto, NATS and a simulator for each site of the demo plant.
#
#   docker compose up                      one of each
#   docker compose --profile cluster up    three NATS servers, two gateways, two workers and a standby
#   docker compose exec takt cat /run/takt/planner.password
#
# The page is at http://localhost:8080, for the user planner. To change profile, first run
# `docker compose --profile cluster down --volumes`, which deletes the twin.
name: takt

x-takt: &takt
  build: .
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  volumes: [settings:/run/takt:ro]

x-after-setup: &after-setup
  setup: {condition: service_completed_successfully}
  setup-cluster: {condition: service_completed_successfully, required: false}

x-after-servers: &after-servers
  mosquitto: {condition: service_healthy}
  nats: {condition: service_healthy}

x-nats: &nats
  image: nats:2-alpine
  restart: unless-stopped
  command: [nats-server, --config, /run/takt/nats.conf]
  depends_on: *after-setup
  healthcheck:
    test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8222/healthz"]
    interval: 3s
    start_period: 1m

x-serve: &serve
  <<: *takt
  command: [serve, /etc/takt/demo.yaml, --config, /run/takt/takt.yaml]
  depends_on: *after-servers
  healthcheck: # not /readyz, since one that stands by is healthy too
    test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8080/healthz"]
    interval: 3s
    start_period: 1m

x-sim: &sim
  <<: *takt
  environment: {TAKT_BROKER: "mqtt://mosquitto:1883"}
  depends_on: # the broker keeps no reading for a gateway that has never subscribed
    takt: {condition: service_healthy}
    gateway-1: {condition: service_healthy, required: false}
    gateway-2: {condition: service_healthy, required: false}

x-part: &part
  <<: *takt
  profiles: [cluster]
  environment: {TAKT_HEALTH: "127.0.0.1:8080"}
  depends_on:
    takt: {condition: service_healthy}
  healthcheck:
    test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8080/readyz"]
    interval: 3s
    start_period: 1m

services:
  setup:
    <<: *takt
    restart: "no"
    entrypoint: [sh, /etc/takt/compose/setup.sh, /run/takt]
    volumes: [settings:/run/takt]

  mosquitto:
    image: eclipse-mosquitto:2
    restart: unless-stopped
    command: [mosquitto, -c, /etc/takt/mosquitto/mosquitto.conf]
    depends_on: *after-setup
    ports: ["127.0.0.1:1883:1883"]
    volumes: [./configs/mosquitto:/etc/takt/mosquitto:ro, settings:/run/takt:ro, mosquitto:/mosquitto/data]
    healthcheck:
      test: [CMD-SHELL, 'mosquitto_sub -h 127.0.0.1 -p 1883 -u viewer -P "$$(cat /run/takt/viewer.password)" -t takt/v1/out/clock -E']
      interval: 3s
      start_period: 1m

  nats:
    <<: *nats
    environment: {NATS_NAME: nats-1}
    ports: ["127.0.0.1:4222:4222"]
    volumes: [settings:/run/takt:ro, nats:/data]

  takt:
    <<: *serve
    ports: ["127.0.0.1:8080:8080"]
    volumes: [settings:/run/takt:ro, takt:/data]

  ulm:
    <<: *sim
    command: [sim, --site, ulm, --broker-user, ulm, --broker-password-file, /run/takt/ulm.password]
  augsburg:
    <<: *sim
    command: [sim, --site, augsburg, --broker-user, augsburg, --broker-password-file, /run/takt/augsburg.password]
  kempten:
    <<: *sim
    command: [sim, --site, kempten, --broker-user, kempten, --broker-password-file, /run/takt/kempten.password]
  fleet:
    <<: *sim
    command: [sim, --site, fleet, --broker-user, fleet, --broker-password-file, /run/takt/fleet.password]

  setup-cluster:
    <<: *takt
    profiles: [cluster]
    restart: "no"
    entrypoint: [sh, /etc/takt/compose/setup.sh, /run/takt, cluster]
    volumes: [settings:/run/takt]
    depends_on:
      setup: {condition: service_completed_successfully}

  nats-2:
    <<: *nats
    profiles: [cluster]
    environment: {NATS_NAME: nats-2}
    volumes: [settings:/run/takt:ro, nats-2:/data]
  nats-3:
    <<: *nats
    profiles: [cluster]
    environment: {NATS_NAME: nats-3}
    volumes: [settings:/run/takt:ro, nats-3:/data]

  standby:
    <<: *serve
    profiles: [cluster]
    environment: {TAKT_PUBLIC_URL: "http://localhost:8081"}
    ports: ["127.0.0.1:8081:8080"]
    volumes: [settings:/run/takt:ro, standby:/data]
    depends_on:
      takt: {condition: service_healthy}

  gateway-1:
    <<: *part
    command: [gateway, --config, /run/takt/takt.yaml, --sources=, --share, 1/2]
  gateway-2:
    <<: *part
    command: [gateway, --config, /run/takt/takt.yaml, --sources=, --share, 2/2]

  worker:
    <<: *part
    command: [worker, --config, /run/takt/takt.yaml]
    deploy: {replicas: 2}

volumes:
  settings:
  mosquitto:
  nats:
  nats-2:
  nats-3:
  takt:
  standby:
