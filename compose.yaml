services:
  sexdyn:
    build: .
    restart: unless-stopped
    # Reaps the processes of finished runs.
    init: true
    ports:
      - "8050:8050"
    # Taken from the shell or from a .env file beside this one. See docs/server.md.
    environment:
      - SEXDYN_PASSWORD
      - SEXDYN_OPEN
      - SEXDYN_BASE_PATH
      - SEXDYN_PROXIES
      - SEXDYN_KEEP_DAYS
      - SEXDYN_DISK_MB
      - SEXDYN_WORKERS
      - SEXDYN_MAX_RUNS
      - SEXDYN_SCHEDULER
    volumes:
      - data:/data

volumes:
  data:
