# Build from the project's root: docker build --file deploy/Dockerfile --tag ackline .
FROM python:3.11-slim-bookworm

# Pango and fonts for the PDFs, with Noto for the scripts that Liberation lacks.
# PostgreSQL's tools for `ackline backup`, of the same release as the server.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends \
        fonts-liberation fonts-noto-cjk fonts-noto-core \
        libharfbuzz-subset0 libpango-1.0-0 libpangoft2-1.0-0 postgresql-client-15 \
    && rm -rf /var/lib/apt/lists/*

COPY . /src
RUN pip install --no-cache-dir --constraint /src/constraints.txt /src

RUN useradd --uid 10001 --create-home ackline
USER 10001
ENV PYTHONUNBUFFERED=1 XDG_CACHE_HOME=/tmp/cache
EXPOSE 8000
CMD ["gunicorn", "--config", "python:portal.site.gunicorn", "--bind", "0.0.0.0:8000"]
