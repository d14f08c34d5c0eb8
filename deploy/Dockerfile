# From the repository's root: docker build --file deploy/Dockerfile --tag carbonline .

# The full image has a compiler, for a platform on which some dependency has no wheel.
FROM python:3.11.14-bookworm AS build
# Give it as a build argument to install from a mirror.
ARG PIP_INDEX_URL
WORKDIR /source
COPY . .
RUN python -m venv /opt/carbonline \
 && /opt/carbonline/bin/pip install --no-cache-dir --constraint constraints.txt '.[collect]'

FROM python:3.11.14-slim-bookworm
# A new volume takes its owner from the folder that it is mounted on.
RUN useradd --uid 10001 --user-group --no-create-home --home-dir /var/lib/carbonline carbonline \
 && install --directory --owner carbonline --group carbonline /var/lib/carbonline /provisioning
COPY --from=build /opt/carbonline /opt/carbonline
ENV PATH=/opt/carbonline/bin:$PATH CARBONLINE_HOME=/var/lib/carbonline PYTHONUNBUFFERED=1
USER 10001:10001
WORKDIR /var/lib/carbonline
EXPOSE 8000
ENTRYPOINT ["carbonline"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8000"]
