FROM node:24-bookworm-slim AS build
WORKDIR /source
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts
COPY . .
# Packing builds, and leaves out all that a running server does not need.
RUN npm pack --pack-destination /tmp

# The lockfile pins what is installed beside it. `npm ci --omit=dev` would keep the development
# packages that are also optional peers, such as Prisma's CLI and Playwright.
WORKDIR /opt/selvedge
RUN tar -xzf /tmp/selvedge-*.tgz --strip-components=1 \
    && cp /source/package-lock.json . \
    && npm pkg delete devDependencies \
    && npm install --ignore-scripts

FROM node:24-bookworm-slim
COPY --from=build /opt/selvedge /opt/selvedge
RUN ln -s /opt/selvedge/bin/selvedge.js /usr/local/bin/selvedge \
    && install -d -o node -g node /data
USER node
VOLUME /data
EXPOSE 4400 4401 4443
ENTRYPOINT ["selvedge"]
CMD ["start", "--host", "0.0.0.0", "--data", "/data"]
