FROM python:3.11-slim

COPY pyproject.toml constraints.txt README.md /src/
COPY shared /src/shared
COPY services /src/services
RUN pip install --no-cache-dir --constraint /src/constraints.txt /src && rm -r /src

USER 10001:10001
ENTRYPOINT ["fabstaff"]
