FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 PATH="/app/venv/bin:$PATH"
WORKDIR /app

# The pinned libraries first, so that a change to sexdyn does not install them again.
COPY requirements.txt ./
RUN python -m venv venv && venv/bin/pip install --no-cache-dir -r requirements.txt

COPY . source
RUN venv/bin/pip install --no-cache-dir --no-deps ./source && cp source/app.py source/gunicorn.conf.py . && rm -r source

RUN useradd --uid 10001 --create-home sexdyn && install -d -o sexdyn -m 700 /data
USER 10001
ENV SEXDYN_HOST=0.0.0.0 SEXDYN_PORT=8050 SEXDYN_DATA_DIR=/data
VOLUME /data
EXPOSE 8050

HEALTHCHECK --start-period=30s CMD ["python", "-c", "import os, http.client as h; c = h.HTTPConnection('127.0.0.1', int(os.environ['SEXDYN_PORT']), timeout=10); c.request('GET', '/health'); exit(c.getresponse().status != 200)"]
CMD ["gunicorn", "app:server"]
