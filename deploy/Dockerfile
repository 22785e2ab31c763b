FROM python:3.11-slim

COPY pyproject.toml README.md /src/
COPY shared /src/shared
COPY services /src/services
RUN pip install --no-cache-dir /src && rm -r /src

USER 10001:10001
ENTRYPOINT ["fabstaff"]
