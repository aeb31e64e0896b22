name: labqms

x-labqms: &labqms
  build: {context: .., dockerfile: deploy/Dockerfile}
  restart: unless-stopped
  init: true
  env_file: .env
  environment:
    LABQMS_HOME: /var/lib/labqms
    DATABASE_URL: postgres://labqms:${POSTGRES_PASSWORD:?Set it in .env}@database/labqms
    CELERY_BROKER_URL: redis://broker:6379/0
  volumes: [data:/var/lib/labqms]
  depends_on:
    database: {condition: service_healthy}
    broker: {condition: service_started}

services:
  web:
    <<: *labqms
    command: [labqms, web]
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import os, urllib.request as r; r.urlopen(f"http://127.0.0.1:{os.environ['LABQMS_LISTEN'].split(':')[-1]}/healthz")
      start_period: 60s
  worker:
    <<: *labqms
    command: [labqms, worker]
    deploy: {replicas: 2}
    # For a meter that is plugged into this computer. `getent group dialout` gives the number.
    # devices: [/dev/ttyUSB0]
    # group_add: ["20"]
    # For one that a program on this computer serves, at socket://host.docker.internal:PORT.
    extra_hosts: ["host.docker.internal:host-gateway"]
  beat:
    <<: *labqms
    command: [labqms, beat]
  proxy:
    image: caddy:2
    restart: unless-stopped
    environment:
      LABQMS_URL: ${LABQMS_URL:?Set it in .env}
      LABQMS_IP: ${LABQMS_IP:-localhost}
      LABQMS_UPSTREAM: web:8000
    ports: ["80:80", "443:443"]
    volumes: [./Caddyfile:/etc/caddy/Caddyfile:ro, certificates:/data]
  database:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: labqms
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, labqms]
      interval: 5s
    volumes: [database:/var/lib/postgresql/data]
  broker:
    image: redis:7
    restart: unless-stopped

volumes:
  certificates:
  data:
  database:
