# To use it, put this in .env: COMPOSE_FILE=docker-compose.yml:infra/prometheus/compose.yml

services:
  prometheus:
    image: prom/prometheus:v2.53.0
    restart: unless-stopped
    ports:
      - '127.0.0.1:9090:9090'
    volumes:
      - ./infra/prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
    logging:
      driver: local

volumes:
  prometheus:
