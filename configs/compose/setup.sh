#!/bin/sh
# Writes the settings of docker-compose.yml's services. Passwords are made up once, and kept.
#
#   setup.sh DIR [cluster]
set -eu
configs=$(cd "$(dirname "$0")/.." && pwd)
cd "$1"
mode=${2:-single}
sites="ulm augsburg kempten fleet erp"

for name in takt planner viewer route client-id $sites; do
	if [ ! -s "$name.hash" ]; then
		takt password --generate >made
		sed -n 's/^password: //p' made >"$name.password"
		sed -n 's/^password_hash: //p' made >"$name.hash"
		rm made
	fi
done

for name in takt planner viewer $sites; do
	echo "$name:$(takt password --mosquitto <"$name.password")"
done >passwords

{
	echo "TAKT_HASH: \"$(cat takt.hash)\""
	echo "VIEWER_HASH: \"$(cat viewer.hash)\""
	cat "$configs/nats/nats.conf"
	if [ "$mode" = cluster ]; then
		route="nats://route:r$(cat route.password)"
		echo "ROUTE_PASSWORD: \"r$(cat route.password)\""
		echo "ROUTES: [\"$route@nats:6222\", \"$route@nats-2:6222\", \"$route@nats-3:6222\"]"
		cat "$configs/nats/cluster.conf"
	fi
} >nats.conf

{
	cat "$configs/compose/takt.yaml"
	if [ "$mode" = cluster ]; then
		echo "nats_url: nats://nats:4222,nats://nats-2:4222,nats://nats-3:4222"
		echo "replicas: 3"
		echo "sources: [none] # the gateways take the readings"
	else
		echo "nats_url: nats://nats:4222"
	fi
	echo "client_id: takt-$(cat client-id.password)"
	echo "users:"
	for name in planner viewer; do
		echo "  - {name: $name, role: $name, password_hash: '$(cat "$name.hash")'}"
	done
	for name in $sites; do
		echo "  - {name: $name, role: site, password_hash: '$(cat "$name.hash")'}"
	done
} >takt.yaml
