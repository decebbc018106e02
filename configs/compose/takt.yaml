# takt in docker-compose.yml. setup.sh adds the NATS servers and the users.
data: /data
http: 0.0.0.0:8080
public_url: http://localhost:8080
clock: 60x

broker: mqtt://mosquitto:1883
broker_user: takt
broker_password_file: takt.password
nats_user: takt
nats_password_file: takt.password
