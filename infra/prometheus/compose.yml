# docker compose -f docker-compose.yml -f infra/prometheus/compose.yml up -d

services:
  prometheus:
    image: prom/prometheus:v2.53.0
    restart: unless-stopped
    ports:
      - '127.0.0.1:9090:9090'
    volumes:
      - ./infra/prometheus:/etc/prometheus:ro
      - prometheus:/prometheus

volumes:
  prometheus:
