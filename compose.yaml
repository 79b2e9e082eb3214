# Tracks with PostgreSQL. See "In a container" in docs/operations.md.
services:
  tracks:
    build: .
    environment:
      DATABASE_URL: postgres://tracks:${POSTGRES_PASSWORD:?Set it to the output of openssl rand -hex 24}@postgres/tracks
      TRACKS_SECRET: ${TRACKS_SECRET:?Set it to the output of openssl rand -base64 32}
    ports:
      - 127.0.0.1:8002:8002
    depends_on:
      postgres:
        condition: service_healthy
    # Requests in flight get 10 seconds, which is all that Docker would wait.
    stop_grace_period: 30s
    restart: unless-stopped

  postgres:
    image: postgres:18
    environment:
      POSTGRES_USER: tracks
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it to the output of openssl rand -hex 24}
    volumes:
      # From 18 on, the image keeps its data in 18/docker under this folder, and not in data.
      - postgres:/var/lib/postgresql
    healthcheck:
      # Over TCP, since the temporary server of the first start answers on the socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=tracks]
      interval: 2s
      start_period: 60s
    shm_size: 256mb
    restart: unless-stopped

volumes:
  postgres:
