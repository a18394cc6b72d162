FROM node:20-bookworm-slim AS build
WORKDIR /source
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts
COPY . .
# Packing builds, and leaves out all that a running server does not need.
RUN npm pack --pack-destination /tmp

FROM node:20-bookworm-slim
RUN --mount=from=build,source=/tmp,target=/packed \
    npm install --global --ignore-scripts /packed/selvedge-*.tgz \
    && npm cache clean --force \
    && install -d -o node -g node /data
USER node
VOLUME /data
EXPOSE 4400 4401 4443
ENTRYPOINT ["selvedge"]
CMD ["start", "--host", "0.0.0.0", "--data", "/data"]
