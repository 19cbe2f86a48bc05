# The database of the "postgres" profile: docker compose -f sample-app/compose.yaml up -d --wait
services:
  postgres:
    image: postgres:15
    environment:
      POSTGRES_DB: catalogue
      POSTGRES_USER: catalogue
      POSTGRES_PASSWORD: catalogue
    ports:
      - "127.0.0.1:5432:5432"
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username catalogue
      interval: 1s
      retries: 60
